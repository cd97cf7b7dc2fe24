from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django.db import transaction

from edimpact.models import ImpactScore
from edimpact.rules.scorecard import Figures
from edimpact.services.impact import record_impact
from facilities.access import Actor
from facilities.schedule import Collection
from statewide.models import StatusReport
from statewide.services import report_status
from surge.drafting import timing_of
from surge.models import Worksheet
from surge.rules.timing import EXTRA
from surge.services import Entry, record_worksheet


class CheckedIn(NamedTuple):
    worksheet: Worksheet
    impact: ImpactScore
    status: StatusReport


def scored_at(entry: Entry, now: datetime) -> datetime | None:
    """The score shares the worksheet's figures, so a late one has their time. None is now."""
    if entry.observed_at or entry.period == EXTRA:
        return entry.observed_at
    timing = timing_of(entry, now)
    overdue_at = entry.facility.schedule.overdue_at(Collection(timing.date, entry.period))
    return timing.observed_at if now >= overdue_at else None


@transaction.atomic
def check_in(
    *,
    actor: Actor,
    entry: Entry,
    figures: Figures,
    changes: Mapping[str, Any],
    now: datetime,
    seen: int | None = None,
) -> CheckedIn:
    """Save the worksheet, the ED impact score and the status, all or none."""
    facility = entry.facility
    worksheet = record_worksheet(actor=actor, entry=entry, now=now)
    dated = scored_at(entry, now)
    impact = record_impact(
        actor=actor, facility=facility, figures=figures, observed_at=dated, now=now
    )
    status = report_status(
        actor=actor,
        facility=facility,
        values=changes,
        still_correct=["statuses"],
        seen=seen,
        now=now,
    )
    return CheckedIn(worksheet, impact, status)
