"""What stands after a report, or after a series of them played again in order."""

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
    """What stands once a report has had its say."""
    applied = not_overtaken(standing, report.values, report.observed_at)
    return standing.held | {
        key: _hold(standing.held.get(key), value, report) for key, value in applied.items()
    }


def not_overtaken(standing: StatewideStatus, given: Values, at: datetime) -> Values:
    """What is left of a back-dated report once later ones have had their say."""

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


def _hold(before: ElementValue | None, value: Any, report: StatusReport) -> ElementValue:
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
        held = _play(held, report)
    return held


def rebuild_from_history(facility: Facility) -> dict[str, ElementValue]:
    """What stands by the facility's whole history, less any report that is itself damaged."""
    held: dict[str, ElementValue] = {}
    for report in StatusReport.objects.filter(facility=facility).order_by("pk").iterator():
        with suppress(*DAMAGED):
            after = _play(held, report)
            _when_made(after, report).check()
            held = after
    return held


def _play(held: dict[str, ElementValue], report: StatusReport) -> dict[str, ElementValue]:
    # A reopening keeps the age of the hospital's last word, so it is not played as a report.
    if may_be_a_reopening(report) and "diversion" in held:
        reopened = _when_made(held, report, reopens=True)
        if reopened.reopened_at == report.observed_at:
            return reopened.held
    return apply_report(_when_made(held, report), report)


def _when_made(
    held: dict[str, ElementValue], report: StatusReport, *, reopens: bool = False
) -> StatewideStatus:
    return StatewideStatus(held, interval=timedelta(0), reopens=reopens, now=report.reported_at)
