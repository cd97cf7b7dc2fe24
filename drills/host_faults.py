"""Faults of the machine under `surgeboard serve`: its clock and its disk."""

import signal
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta

from drills.installations import Embedded
from drills.load import BUSY, ask
from drills.small_disk import moved_to_small_disk
from drills.waiting import DrillError

_SWEPT_AHEAD = "SELECT 1 FROM surgeboard_heartbeat WHERE succeeded_at > ?"
_REMINDED_AHEAD = "SELECT 1 FROM alerts_notice WHERE key LIKE 'worksheet.due:%:pm'"


@contextmanager
def clock(site: Embedded) -> Iterator[None]:
    """The afternoon's reminders go in the morning, and every hospital reports from the future."""

    def any_row(query: str, *values: str) -> bool:
        with closing(site.connect()) as connection:
            return connection.execute(query, values).fetchone() is not None

    def is_ahead() -> bool:
        soon = datetime.now(UTC) + timedelta(hours=1)
        return any_row(_SWEPT_AHEAD, f"{soon:%Y-%m-%d %H:%M:%S}")

    site.processes["serve"].kill()
    site.serve("python -m drills.fast_clock")
    since = time.time()
    site.wait_for("reports by the fast clock", lambda: site.load.all_reported_since(since))
    site.wait_for("a sweep by the fast clock", lambda: is_ahead() and any_row(_REMINDED_AHEAD))
    yield
    site.processes["serve"].send_signal(signal.SIGUSR1)
    site.wait_for("every job to run by the true clock", lambda: not is_ahead())
    if any_row(_REMINDED_AHEAD):
        raise DrillError("The afternoon's reminders would not go again in the afternoon.")


@contextmanager
def disk(site: Embedded) -> Iterator[None]:
    def is_refusing() -> bool:
        small.fill()  # again, since SQLite gives back a little as it goes
        return site.load.retries()[BUSY] > refused

    def names_the_cause() -> bool:
        status, body = ask(site.ports[0], "/healthz")
        return status == BUSY and b"disk full" in body

    def require_board() -> None:
        board = site.administrator_sees("/regions/busy/")
        if "Hospital busy0" not in board or "disk is full" not in board:
            raise DrillError(f"The board does not show both hospitals and cause: {board[:200]}")

    site.processes["serve"].stop()
    with moved_to_small_disk(site.folder / "data") as small:
        site.serve(f"{small.enter} surgeboard")
        site.wait_for("the server to answer", site.is_whole)
        refused = site.load.retries()[BUSY]
        site.wait_for("a report to be refused", is_refusing)
        site.wait_for("the health check to name the cause", names_the_cause)
        require_board()

        site.processes["serve"].stop()
        small.fill()
        site.processes["serve"].start()
        site.wait_for("the server to start on a full disk", names_the_cause)
        require_board()
        yield
        small.make_room()
        since = time.time()
        site.wait_for("reports with no restart", lambda: site.load.all_reported_since(since))
        site.processes["serve"].stop()
    site.serve()
