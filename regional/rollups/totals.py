"""One collection's figures for a top region and each region below it. This only reads."""

from collections import defaultdict
from datetime import date, datetime

from django.db.models import F

from facilities.models import ActiveSpan, Facility, Region
from facilities.schedule import AM, Collection
from regional.models import Rollup
from surge.models import Worksheet
from surge.rules.totals import totals

TIMELINESS = ("on_time", "late", "imported", "missing")


def sum_up(top: Region, collection: Collection, now: datetime) -> list[Rollup]:
    facilities = Facility.objects.filter(region__in=top.branch()).select_related("region")
    worksheets = Worksheet.objects.filter(
        facility__in=facilities, date=collection.date, period=collection.period, superseded=False
    )
    reported = {worksheet.facility_id: worksheet for worksheet in worksheets}
    spans = defaultdict(list)
    for span in ActiveSpan.objects.filter(facility__in=facilities).order_by("began_at"):
        spans[span.facility_id].append(span)

    counted: dict[int, dict[int, Worksheet | None]] = defaultdict(dict, {top.pk: {}})
    for facility in facilities.annotate(first_date=F("current_worksheet__first_date")):
        worksheet = reported.get(facility.pk)
        if _counts(facility, spans[facility.pk], facility.first_date, collection, worksheet):
            for region_id in facility.region.lineage:
                counted[region_id][facility.pk] = worksheet

    slot = {"date": collection.date, "period": collection.period}
    return [
        Rollup(region_id=region_id, computed_at=now, **slot, **_figures(members))
        for region_id, members in counted.items()
    ]


def _counts(
    facility: Facility,
    spans: list[ActiveSpan],
    first_date: date | None,
    collection: Collection,
    worksheet: Worksheet | None,
) -> bool:
    """Whether the facility was taking part at the time of the collection."""
    if not spans:
        return False
    closes_at = facility.schedule.opens_at(collection.next)
    if closes_at <= spans[0].began_at:
        # Imported history shows that it took part before it was added here.
        return bool(worksheet or (first_date and Collection(first_date, AM) < collection))
    # One that was deactivated before the collection closed is not counted as missing.
    needed_until = facility.schedule.opens_at(collection) if worksheet else closes_at
    # Nor is one that joined after the collection was overdue.
    needed_by = closes_at if worksheet else facility.schedule.overdue_at(collection)
    return any(
        span.began_at < needed_by and (span.ended_at is None or span.ended_at >= needed_until)
        for span in spans
    )


def _figures(members: dict[int, Worksheet | None]) -> dict[str, object]:
    summed = totals([worksheet.score for worksheet in members.values() if worksheet])
    timeliness: dict[str, list[int]] = {kind: [] for kind in TIMELINESS}
    for facility_id, worksheet in members.items():
        timeliness[_timeliness(worksheet)].append(facility_id)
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


def _timeliness(worksheet: Worksheet | None) -> str:
    if worksheet is None:
        return "missing"
    return {True: "on_time", False: "late", None: "imported"}[worksheet.on_time]
