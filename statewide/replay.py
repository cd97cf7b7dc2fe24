"""Applying a status report to a facility's elements, and replaying a series of reports."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from facilities.clock_skew import outranks
from facilities.db.corruption import DAMAGED
from facilities.models import Facility
from statewide.models import StatusReport
from statewide.rules.changes import Values
from statewide.rules.status import REOPENED, ElementValue, StatewideStatus
from statewide.rules.terms import ELEMENTS

# The element that each companion goes with.
OWNER = {name: element.key for element in ELEMENTS.values() for name in element.companions}


def owner_of(key: str) -> str:
    return OWNER.get(key, key)


def apply_report(standing: StatewideStatus, report: StatusReport) -> dict[str, ElementValue]:
    """Return the facility's elements after a report is applied."""
    applied = not_overtaken(standing, report.values, report.observed_at)
    return standing.held | {
        key: _element_value(standing.held.get(key), value, report) for key, value in applied.items()
    }


def not_overtaken(standing: StatewideStatus, given: Values, at: datetime) -> Values:
    """Return the values of a report, observed `at`, that no later report supersedes."""

    def stands(key: str) -> bool:
        owner = owner_of(key)
        if _is_newer(standing, owner, at):
            return False
        # A later comment or end was about the status that is now being replaced.
        replaced = owner in given and given[owner] != standing.value(owner)
        return replaced or not _is_newer(standing, key, at)

    return {key: value for key, value in given.items() if stands(key)}


def _is_newer(standing: StatewideStatus, key: str, at: datetime) -> bool:
    held = standing.held.get(key)
    return bool(held and not held.misdated and outranks(held.observed_at, at, standing.now))


def _element_value(before: ElementValue | None, value: Any, report: StatusReport) -> ElementValue:
    at = report.observed_at
    entered_at = report.reported_at if report.reported_at > at else None
    held = ElementValue(value, at, at, report.pk, entered_at, report.misdated)
    if before and before.value == value:
        return held._replace(since=min(before.since, at), report=before.report)
    return held


def may_be_a_reopening(report: StatusReport) -> bool:
    return report.reported_by_id is None and report.stored == REOPENED


def replay_reports(reports: Iterable[StatusReport]) -> dict[str, ElementValue]:
    held: dict[str, ElementValue] = {}
    for report in sorted(reports, key=lambda report: report.pk):
        held = _replay_one(held, report)
    return held


def rebuild_from_history(facility: Facility) -> dict[str, ElementValue]:
    """Return the facility's elements by replaying all its reports, skipping damaged ones."""
    held: dict[str, ElementValue] = {}
    for report in StatusReport.objects.filter(facility=facility).order_by("pk").iterator():
        with suppress(*DAMAGED):
            after = _replay_one(held, report)
            _status_when_reported(after, report).check()
            held = after
    return held


def _replay_one(held: dict[str, ElementValue], report: StatusReport) -> dict[str, ElementValue]:
    # A reopening keeps the age of the hospital's last report, so it is replayed differently.
    if may_be_a_reopening(report) and "diversion" in held:
        reopened = _status_when_reported(held, report, reopens=True)
        if reopened.reopened_at == report.observed_at:
            return reopened.held
    return apply_report(_status_when_reported(held, report), report)


def _status_when_reported(
    held: dict[str, ElementValue], report: StatusReport, *, reopens: bool = False
) -> StatewideStatus:
    return StatewideStatus(held, interval=timedelta(0), reopens=reopens, now=report.reported_at)
