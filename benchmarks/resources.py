"""The CPU time and memory of running servers, which Linux gives in /proc."""

import os
import re
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_TICKS = os.sysconf("SC_CLK_TCK")


class _Process(NamedTuple):
    folder: Path
    program: str
    session: int
    seconds: float  # with its children that have ended


class CpuMeter:
    """Counts each service's CPU time, from when it is made. `sessions` has each one's session id.

    PostgreSQL is every process of that name, so other work on the same server counts too.
    """

    def __init__(self, sessions: Mapping[str, int], *, postgres: bool) -> None:
        self._postgres = postgres
        self._services = {session: name for name, session in sessions.items()}
        self._began, self._before = time.monotonic(), self._totals()

    def describe(self, reports: int) -> str:
        totals = self._totals()
        used = {name: totals[name] - self._before.get(name, 0) for name in totals}
        total, each = sum(used.values()), 1000 / max(reports, 1)
        shares = ", ".join(
            f"{name} {seconds / total:.0%} ({seconds * each:.1f} ms)"
            for name, seconds in Counter(used).most_common()
        )
        cores = total / (time.monotonic() - self._began)
        return f"CPU: {cores:.2f} cores, {total * each:.0f} ms a report. Of that, {shares}."

    def _totals(self) -> dict[str, float]:
        totals = {"clients": time.process_time()}
        for process in _processes():
            name = "PostgreSQL" if self._postgres and process.program == "postgres" else None
            if name := self._services.get(process.session, name):
                totals[name] = totals.get(name, 0) + process.seconds
        return totals


def cpu_seconds(session: int) -> float:
    return sum(process.seconds for process in _processes() if process.session == session)


def megabytes(session: int, *, peak: bool = False) -> float:
    """Return the resident memory of a session's processes, now or at their highest."""
    pattern = re.compile(rf"^{'VmHWM' if peak else 'VmRSS'}:\s+(\d+)", re.MULTILINE)
    members = (process for process in _processes() if process.session == session)
    sizes = (pattern.findall((process.folder / "status").read_text()) for process in members)
    return sum(int(kibibytes) for found in sizes for kibibytes in found) * 1024 / 1e6


def _processes() -> Iterator[_Process]:
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has just ended
            program, _, rest = (folder / "stat").read_text().partition("(")[2].rpartition(")")
            fields = rest.split()  # from the third of those in proc(5)
            yield _Process(folder, program, int(fields[3]), sum(map(int, fields[11:15])) / _TICKS)
