"""Saving a check-in, which reports to several instruments in one transaction."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django.db import transaction

from edimpact.models import ImpactScore
from edimpact.rules.scorecard import ImpactFigures
from facilities.access import Actor
from facilities.schedule import Collection
from hospital.instruments.registry import check_in_parts
from hospital.instruments.statewide import StatusAnswer
from statewide.models import StatusReport
from surge.drafting import WorksheetEntry, timing_of
from surge.models import Worksheet
from surge.rules.timing import EXTRA


class CheckInResult(NamedTuple):
    worksheet: Worksheet
    impact: ImpactScore
    status: StatusReport


def scored_at(entry: WorksheetEntry, now: datetime) -> datetime | None:
    """Return when a check-in's counts were taken, or None if that is now.

    Only a back-fill of a collection that has closed is dated at the collection's time.
    """
    if entry.observed_at or entry.period == EXTRA:
        return None if entry.observed_at == now else entry.observed_at
    timing = timing_of(entry, now)
    is_open = Collection(timing.date, entry.period) == entry.facility.schedule.current(now)
    return None if is_open else timing.observed_at


@transaction.atomic
def record_check_in(*, actor: Actor, answers: Mapping[str, Any], now: datetime) -> dict[str, Any]:
    """Save each instrument's answer, all or none, and return what each stored, by its key.

    There must be a worksheet, whose entry gives the facility and the time of the counts.
    """
    entry: WorksheetEntry = answers["worksheet"]
    observed_at = scored_at(entry, now)
    return {
        key: part.save(
            answers[key], actor=actor, facility=entry.facility, observed_at=observed_at, now=now
        )
        for key, part in check_in_parts().items()
        if key in answers
    }


def check_in(
    *,
    actor: Actor,
    entry: WorksheetEntry,
    figures: ImpactFigures,
    changes: Mapping[str, Any],
    now: datetime,
    seen: int | None = None,
    confirmed_at: datetime | None = None,
) -> CheckInResult:
    """Save a check-in of just the worksheet, the ED impact score and the status.

    `confirmed_at` dates the status of a check-in that waited to be sent.
    """
    status = StatusAnswer(changes, seen, confirmed_at)
    answers = {"worksheet": entry, "ed_impact": figures, "status": status}
    stored = record_check_in(actor=actor, answers=answers, now=now)
    return CheckInResult(stored["worksheet"], stored["ed_impact"], stored["status"])
