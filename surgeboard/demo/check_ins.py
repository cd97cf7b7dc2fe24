"""Entering the ED impact score and the status that go with a worksheet."""

from datetime import datetime, timedelta
from typing import Any

from edimpact.models import ImpactScore
from edimpact.services.impact import record_impact
from facilities.access import Actor
from facilities.schedule import Collection
from statewide.models import StatusReport
from statewide.queries import statewide_status_of
from statewide.rules.terms import ELEMENTS
from statewide.services import report_status
from surge.drafting import WorksheetEntry
from surgeboard.demo.check_in_script import figures, room
from surgeboard.demo.hospitals import BY_CODE
from surgeboard.demo.situations import EXPIRED, LASTING, NEVER_CONFIRMS
from surgeboard.demo.stage import Stage

HISTORY = timedelta(days=2)  # each day of it adds about a second to the demo's start


def complete(
    stage: Stage, by: Actor, entry: WorksheetEntry, collection: Collection, at: datetime
) -> None:
    first_day = stage.started_on - HISTORY
    if collection.date < first_day:
        return
    facility, hospital = entry.facility, BY_CODE[entry.facility.code]
    standing = statewide_status_of(facility, at)
    if not stage.visited(ImpactScore, facility, collection):
        holding = [s for s in LASTING if s.code == hospital.code and s.holds(standing)]
        scored = figures(hospital, entry.counts, collection)._replace(
            disruptions=tuple(cause for each in holding for cause in each.disruptions)
        )
        record_impact(actor=by, facility=facility, figures=scored, observed_at=at, now=at)

    lapsed = hospital.code == NEVER_CONFIRMS and collection.date > first_day
    if lapsed or stage.visited(StatusReport, facility, collection):
        return
    values: dict[str, Any] = {
        **{key: each.normal for key, each in ELEMENTS.items() if key not in standing.held},
        **room(hospital, entry.counts, collection),
    }
    confirmed = ["statuses"]
    if standing.expired and hospital.code == EXPIRED.code:
        # "Still correct" would extend the diversion that is there to be seen expired.
        confirmed = []
        values |= {key: standing.value(key) for key in ELEMENTS if key != "diversion"}
    elif standing.expired:
        values["diversion"] = "open"
    report_status(
        actor=by, facility=facility, values=values, still_correct=confirmed, observed_at=at, now=at
    )
