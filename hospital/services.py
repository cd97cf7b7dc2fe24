from collections.abc import Mapping
from dataclasses import replace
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
    """Return when a check-in's counts were taken. None is now.

    Only a back-fill of a collection that has closed is dated at the collection's time.
    """
    if entry.observed_at or entry.period == EXTRA:
        return None if entry.observed_at == now else entry.observed_at
    timing = timing_of(entry, now)
    is_open = Collection(timing.date, entry.period) == entry.facility.schedule.current(now)
    return None if is_open else timing.observed_at


@transaction.atomic
def check_in(
    *,
    actor: Actor,
    entry: Entry,
    figures: Figures,
    changes: Mapping[str, Any],
    now: datetime,
    seen: int | None = None,
    confirmed_at: datetime | None = None,
) -> CheckedIn:
    """Save the worksheet, the ED impact score and the status, all or none.

    `confirmed_at` dates the status of a check-in that waited to be sent.
    """
    facility = entry.facility
    dated = scored_at(entry, now)
    worksheet = record_worksheet(
        actor=actor, entry=replace(entry, observed_at=dated or now), now=now
    )
    impact = record_impact(
        actor=actor, facility=facility, figures=figures, observed_at=dated, now=now
    )
    status = report_status(
        actor=actor,
        facility=facility,
        values=changes,
        still_correct=["statuses"],
        seen=seen,
        observed_at=confirmed_at,
        now=now,
    )
    return CheckedIn(worksheet, impact, status)
