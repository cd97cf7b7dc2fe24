"""`make drill`."""

import os
import signal
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from typing import Any, NamedTuple

from drills import checks, faults, hospital_faults, host_faults, running, small_disk
from drills.hospitals import REMINDER_EVERY
from drills.installations import Embedded, Installation, Production
from drills.waiting import DrillError

STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
ROW = "{:<10}{:>8}{:>11}{:>8}{:>11}{:>9}{:>9}{:>9}"


class Fault(NamedTuple):
    name: str
    inject: Callable[[Any], AbstractContextManager[None]]
    site: type[Installation] = Production
    outlasts_a_sweep: bool = False  # in the full form
    sweeps_on_restart: bool = False  # so the short form can check reminders without a long wait


FAULTS = (
    Fault("web", faults.web),
    Fault("worker", faults.worker),
    Fault("redis", faults.redis, outlasts_a_sweep=True),
    Fault("postgres", faults.postgres, outlasts_a_sweep=True),
    Fault("mail", faults.mail),
    Fault("lock", hospital_faults.lock),
    Fault("unreadable", hospital_faults.unreadable),
    Fault("beat", faults.beat, outlasts_a_sweep=True, sweeps_on_restart=True),
    Fault("embedded", faults.embedded, Embedded, sweeps_on_restart=True),
    Fault("clock", host_faults.clock, Embedded, sweeps_on_restart=True),
    Fault("disk", host_faults.disk, Embedded, sweeps_on_restart=True),
)


def main() -> None:
    parser = ArgumentParser(prog="python -m drills", description="See docs/developing/drills.md.")
    parser.add_argument("--short", action="store_true", help="a light load and brief outages")
    names = [fault.name for fault in FAULTS]
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="these faults")
    options = parser.parse_args()
    if "disk" in options.only and not small_disk.is_available():
        needs = "needs unshare, nsenter and user namespaces"
        if os.environ.get("CI"):
            sys.exit(f"The drill failed. The disk fault {needs}.")
        print(f"Skipping disk, which {needs}.")
        options.only = [name for name in options.only if name != "disk"]
    began = time.monotonic()
    print("Down is the outage, in seconds. The next three are seconds from restart to recovery.")
    print(ROW.format("Fault", *map(str.capitalize, running.Outcome._fields)), flush=True)
    try:
        totals = [
            _drill(kind, chosen, short=options.short)
            for kind in (Production, Embedded)
            if (chosen := [f for f in FAULTS if f.site is kind and f.name in options.only])
        ]
    except DrillError as error:
        sys.exit("\n".join([f"The drill failed. {error}", *getattr(error, "__notes__", [])]))
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        sys.exit(130)
    print("", *totals, f"The drill passed in {time.monotonic() - began:.0f} s.", sep="\n")


def _drill(kind: type[Installation], chosen: list[Fault], *, short: bool) -> str:
    with _cleaning_up() as stack:
        site = kind(stack)
        try:
            site.start(reporting=3 if short else 4, silent=(3 if short else 10) * len(chosen))
            running.settle(site, time.time(), reminders=False)
            for fault in chosen:
                _show(fault.name, _run(site, fault, short=short))
            return _sum_up(site)
        except DrillError as error:
            for process in site.processes.values():
                error.add_note(f"\n== The end of {process.name}'s log\n{process.last_lines()}")
            raise


def _run(site: Installation, fault: Fault, *, short: bool) -> running.Outcome:
    def down_until(broken: float) -> float:
        if short:
            return broken
        until = broken + REMINDER_EVERY.total_seconds()  # so that one falls due meanwhile
        return max(until, broken // 60 * 60 + 63) if fault.outlasts_a_sweep else until

    reminders = fault.sweeps_on_restart or not short
    return running.run(site, fault.inject(site), down_until=down_until, reminders=reminders)


def _show(name: str, outcome: running.Outcome) -> None:
    cells = ("-" if n is None else f"{n:.1f}" if isinstance(n, float) else n for n in outcome)
    print(ROW.format(name, *cells), flush=True)


def _sum_up(site: Installation) -> str:
    reports, mails = site.load.acknowledged, site.mail.received[:]
    with closing(site.connect()) as connection:
        noticed = checks.prove(connection.cursor(), mails, reports[0], site.reminders[0])
    reminded = len(site.reminders) - len(checks.missing_reminders(mails, site.reminders))
    return (
        f"{type(site).__name__}: {len(reports)} reports, {reminded} reminders, "
        f"{len(mails)} messages, {checks.repeats(mails)} of them repeats.\n"
        f"  Damaged on purpose, and noticed: {', '.join(noticed)}."
    )


@contextmanager
def _cleaning_up() -> Iterator[ExitStack]:
    """Any of the signals ends the drill, and none can cut its clean-up short."""
    with ExitStack() as stack:
        for number in STOPS:
            signal.signal(number, signal.default_int_handler)
        try:
            yield stack
        finally:
            for number in STOPS:
                signal.signal(number, signal.SIG_IGN)


if __name__ == "__main__":
    main()
