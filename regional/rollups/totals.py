"""One collection's figures for a top region and each region below it. This only reads."""

from collections import defaultdict
from datetime import date, datetime
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from facilities.models import ActiveSpan, Facility, Region
from facilities.schedule import AM, Collection
from regional.models import Rollup
from surge.models import Worksheet
from surge.rules.scoring import WorksheetScore, score
from surge.rules.tables import Counts
from surge.rules.totals import totals

TIMELINESS = ("on_time", "late", "imported", "missing")
_TIMELINESS_OF = {True: "on_time", False: "late", None: "imported"}

Span = tuple[datetime, datetime | None]  # when a facility became active, and when it stopped


class _Report(NamedTuple):
    score: WorksheetScore
    timeliness: str


class _Window(NamedTuple):
    """A collection's moments in one region and time zone."""

    opens_at: datetime
    overdue_at: datetime
    closes_at: datetime


def compute_rollups(top: Region, collection: Collection, now: datetime) -> list[Rollup]:
    """Return the unsaved roll-ups. Rows are read as tuples, since a country has thousands."""

    @cache
    def window_of(region_id: int, zone: str) -> _Window:
        schedule = regions[region_id].schedule(ZoneInfo(zone))
        return _Window(
            schedule.opens_at(collection),
            schedule.overdue_at(collection),
            schedule.opens_at(collection.next),
        )

    facilities = Facility.objects.filter(region__in=top.branch())
    members = list(
        facilities.values_list("pk", "region", "time_zone", "current_worksheet__first_date")
    )
    # These are read second, so that they include a region which was added meanwhile.
    regions = top.branch().in_bulk()
    lineages = {pk: region.lineage for pk, region in regions.items()}
    worksheets = Worksheet.objects.filter(
        facility__in=facilities, date=collection.date, period=collection.period, superseded=False
    )
    reports = {
        pk: _Report(score(Counts(*counts)), _TIMELINESS_OF[on_time])
        for pk, on_time, *counts in worksheets.values_list("facility", "on_time", *Counts._fields)
    }
    spans: dict[int, list[Span]] = defaultdict(list)
    stored = ActiveSpan.objects.filter(facility__in=facilities).order_by("began_at")
    for pk, began_at, ended_at in stored.values_list("facility", "began_at", "ended_at"):
        spans[pk].append((began_at, ended_at))

    counted: dict[int, dict[int, _Report | None]] = defaultdict(dict, {top.pk: {}})
    for pk, region_id, zone, first_date in members:
        if spans[pk] and _took_part(
            spans[pk], first_date, collection, window_of(region_id, zone), reported=pk in reports
        ):
            for above in lineages[region_id]:
                counted[above][pk] = reports.get(pk)

    slot = {"date": collection.date, "period": collection.period}
    return [
        Rollup(region_id=region_id, computed_at=now, **slot, **_figures(members))
        for region_id, members in counted.items()
    ]


def _took_part(
    spans: list[Span],
    first_date: date | None,
    collection: Collection,
    window: _Window,
    *,
    reported: bool,
) -> bool:
    """Return whether a facility was taking part at the time of the collection."""
    if window.closes_at <= spans[0][0]:
        # Imported history shows that it took part before it was added here.
        return reported or bool(first_date and Collection(first_date, AM) < collection)
    # One that was deactivated before the collection closed is not counted as missing.
    needed_until = window.opens_at if reported else window.closes_at
    # Nor is one that joined after the collection was overdue.
    needed_by = window.closes_at if reported else window.overdue_at
    return any(
        began_at < needed_by and (ended_at is None or ended_at >= needed_until)
        for began_at, ended_at in spans
    )


def _figures(members: dict[int, _Report | None]) -> dict[str, object]:
    summed = totals([report.score for report in members.values() if report])
    timeliness: dict[str, list[int]] = {kind: [] for kind in TIMELINESS}
    for facility_id, report in members.items():
        timeliness[report.timeliness if report else "missing"].append(facility_id)
    return {
        "facilities": len(members),
        "reporting": summed.reporting,
        "colors": {color.value: number for color, number in summed.colors.items()}
        | {"incomplete": summed.incomplete},
        "occupancy": {
            total.reading.component.key: {
                "count": total.reading.count,
                "capacity": total.reading.capacity,
                "facilities": total.facilities,
            }
            for total in summed.components
        },
        "timeliness": timeliness,
    }
