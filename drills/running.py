"""One fault from start to end: break, restart, time the recovery, and check."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from typing import NamedTuple

from drills import checks
from drills.installations import Installation
from drills.waiting import DrillError


class Outcome(NamedTuple):
    """The recoveries are in seconds since the restart. The counts are since the fault began."""

    down: float
    reporting: float
    alerts: float
    reminders: float | None
    reports: int
    retries: int
    repeats: int


def run(
    site: Installation,
    fault: AbstractContextManager[None],
    *,
    down_until: Callable[[float], float],
    reminders: bool,
) -> Outcome:
    load, mails = site.load, site.mail.received
    reports, retries = len(load.acknowledged), load.retries().total()
    repeats = checks.repeats(mails[:])
    with fault:
        broken = time.time()
        until = down_until(broken)
        site.wait_for("the outage to end", lambda: time.time() >= until)
        restarted = time.time()
    recovered = settle(site, restarted, reminders=reminders)
    return Outcome(
        down=restarted - broken,
        reporting=recovered["reporting"],
        alerts=recovered["alerts"],
        reminders=recovered.get("reminders"),
        reports=len(load.acknowledged) - reports,
        retries=load.retries().total() - retries,
        repeats=checks.repeats(mails[:]) - repeats,
    )


def settle(site: Installation, since: float, *, reminders: bool) -> dict[str, float]:
    """Wait until all that was owed has come, check the records, and say how long each took."""
    load, mails = site.load, site.mail.received
    took: dict[str, float] = {}
    site.wait_for(
        "every process to work and every hospital to report",
        lambda: load.all_reported_since(since) and site.is_whole(),
    )
    took["reporting"] = time.time() - since
    owed, due = load.acknowledged[:], [each for each in site.reminders if each.due_at <= since]
    missing: dict[str, Callable[[], object]] = {
        "alerts": lambda: checks.missing_alerts(mails[:], owed)
    }
    if reminders:
        missing["reminders"] = lambda: checks.missing_reminders(mails[:], due)

    def all_came() -> bool:
        for name, find in missing.items():
            if name not in took and not find():
                took[name] = time.time() - since
        return missing.keys() <= took.keys()

    try:
        site.wait_for("every message", all_came)
    except DrillError as error:
        error.add_note(f"Missing: { {name: find() for name, find in missing.items()} }"[:1000])
        raise
    acknowledged = load.acknowledged[:]
    with closing(site.connect()) as connection:
        faults = checks.record_faults(connection.cursor(), acknowledged)
    if faults := faults + checks.doubles(mails[:]):
        raise DrillError("\n".join(faults))
    return took
