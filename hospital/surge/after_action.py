"""One activation or drill as a timeline, from the journal."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from itertools import groupby, pairwise

from django.db.models import Q

from bscet.models import TrendPoint
from bscet.rules.units import STALE_AFTER
from facilities.models import JournalEntry
from facilities.web.charts import Chart, ChartSeries
from facilities.wording import format_datetime
from surge.charts import OCCUPANCY
from surge.models import Worksheet
from surge.rules.timing import Expectation
from surgeplan.models import Activation, LevelChange, LevelRequest

# What each kind of entry is called in the report.
KINDS = {
    "level.": "Level",
    "checklist.": "Checklist",
    "resource.": "Request",
    "accommodation.": "Request",
    "status.": "Status",
    "disaster.": "Status",
    "specialty.": "Status",
    "ed_impact.": "ED impact",
    "worksheet.": "Worksheet",
    "delay.": "Delays",
    "unit.opened": "Beds",
    "unit.closed": "Beds",
    "round.": "Beds",
    "meeting.": "Beds",
}
POINTS = 24
LEAD_IN = timedelta(hours=2)


def timeline(activation: Activation, now: datetime) -> list[tuple[str, JournalEntry]]:
    """Return an activation's journal entries, each with its label.

    A drill's timeline holds only that drill, and a real activation's holds nothing of any drill.
    """
    wanted = Q(data__activation=activation.pk)
    if not activation.drill:
        during = Q(at__range=(activation.started_at, activation.ended_at or now))
        kinds = Q(*(("action__startswith", kind) for kind in KINDS), _connector=Q.OR)
        wanted |= during & kinds
        for asked in _granted_requests(activation):
            wanted |= Q(action="level.requested", data__id=asked)
    entries = JournalEntry.objects.filter(wanted, facility=activation.facility_id)
    return [
        (label, entry)
        for entry in entries.select_related("person").order_by("id")
        if entry.data.get("activation") in (None, activation.pk) and not entry.data.get("imported")
        for kind, label in KINDS.items()
        if entry.action.removeprefix("drill.").startswith(kind)
    ]


def commands(activation: Activation) -> list[LevelChange]:
    """Return each level change that named a new incident commander, in order."""
    named = activation.changes.exclude(commander="").order_by("id")
    return [next(held) for _, held in groupby(named, lambda change: change.commander)]


def handovers(commands: Sequence[LevelChange]) -> dict[int, str]:
    """Return a sentence on who took command and from whom, by the id of each level change."""
    said = {first.pk: f"{first.commander} took command." for first in commands[:1]}
    return said | {
        new.pk: f"{new.commander} took command from {old.commander}."
        for old, new in pairwise(commands)
    }


def handover_in(entry: JournalEntry, handovers: Mapping[int, str]) -> str:
    return handovers.get(entry.data["id"], "") if entry.action.endswith("level.changed") else ""


def occupancy(activation: Activation, now: datetime) -> Chart | None:
    """Return a chart of occupancy at even steps through an activation, or None with no figures.

    A gap is a time when the figures were stale.
    """
    facility = activation.facility
    start, end = activation.started_at - LEAD_IN, activation.ended_at or now
    moments = [start + (end - start) * step / (POINTS - 1) for step in range(POINTS)]
    series = [*_by_census(activation, moments), *_by_worksheet(activation, moments)]
    series = [each for each in series if any(value is not None for value in each["values"])]
    if not series:
        return None
    return {
        "key": "occupancy",
        "title": "Occupancy",
        "dates": " to ".join(format_datetime(moment, facility.zone) for moment in (start, end)),
        "kind": "line",
        "labels": [f"{moment.astimezone(facility.zone):%b %d %H:%M}" for moment in moments],
        "series": series,
        "unit": "%",
    }


def _granted_requests(activation: Activation) -> list[int]:
    """Return the ids of the level requests that this activation granted.

    The request that led to it may have been made before it started.
    """
    granted = LevelRequest.objects.filter(
        facility=activation.facility_id,
        drill=False,
        outcome="granted",
        decided_at__in=activation.changes.values("reported_at"),
    )
    return list(granted.values_list("pk", flat=True))


def _by_census(activation: Activation, moments: Sequence[datetime]) -> list[ChartSeries]:
    recent = TrendPoint.objects.filter(
        facility=activation.facility_id, at__range=(moments[0] - STALE_AFTER, moments[-1])
    )
    points = list(recent.order_by("at", "id"))
    values: list[float | None] = []
    for moment in moments:
        index = bisect_right(points, moment, key=lambda point: point.at)
        point = points[index - 1] if index else None
        fresh = point and moment <= point.good_until and point.in_service
        values.append(
            round(100 * point.occupied / point.in_service, 1) if point and fresh else None
        )
    return [{"label": "Counted units", "values": values, "color": "muted"}]


def _by_worksheet(activation: Activation, moments: Sequence[datetime]) -> list[ChartSeries]:
    facility = activation.facility
    recent = Worksheet.objects.filter(
        facility=facility,
        superseded=False,
        observed_at__range=(moments[0] - timedelta(days=2), moments[-1]),
    )
    sheets = list(recent.order_by("observed_at", "id"))
    series: dict[str, ChartSeries] = {}
    for step, moment in enumerate(moments):
        index = bisect_right(sheets, moment, key=lambda sheet: sheet.observed_at)
        if not index or Expectation.at(facility.schedule, moment).is_stale(
            sheets[index - 1].observed_at
        ):
            continue
        for reading in sheets[index - 1].score.readings:
            key, label = reading.component.key, reading.component.label
            if key in OCCUPANCY and reading.percent is not None:
                empty: ChartSeries = {
                    "label": label,
                    "values": [None] * len(moments),
                    "color": OCCUPANCY[key],
                }
                series.setdefault(key, empty)["values"][step] = float(reading.percent)
    return list(series.values())
