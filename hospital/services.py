from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django.db import transaction

from edimpact.models import ImpactScore
from edimpact.rules.scorecard import Figures
from edimpact.services.impact import record_impact
from facilities.access import Actor
from statewide.models import StatusReport
from statewide.services import report_status
from surge.models import Worksheet
from surge.services import Entry, record_worksheet


class CheckedIn(NamedTuple):
    worksheet: Worksheet
    impact: ImpactScore
    status: StatusReport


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
    # The two share figures, so counts that are dated earlier do not make a score that is newer.
    dated = entry.observed_at or (worksheet.observed_at if worksheet.on_time is False else None)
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
