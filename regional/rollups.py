"""Rolling each collection up per region, and again whenever its worksheets change."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import F

from facilities import journal
from facilities.models import ActiveSpan, Facility, JournalEntry, Region
from facilities.schedule import AM, PM, Collection
from regional.models import PendingRollup, Rollup
from surge.models import Worksheet
from surge.rules.totals import totals

TIMELINESS = ("on_time", "late", "imported", "missing")
# After an outage, how far back a collection that nobody reported still gets its roll-up.
CATCH_UP = timedelta(days=31)

Slot = tuple[int, Collection]  # a top region's id, and a collection


def roll_up_changes(*, now: datetime) -> None:
    journal.follow("rollups", lambda entries: _mark(_touched_by(entries)))
    _mark(_never_rolled_up(now))
    # The newest first, so that a long import does not hold up today's.
    while pending := PendingRollup.objects.order_by("-date", "-period").first():
        with transaction.atomic():
            # Deleting comes first: whoever marks it again then waits, and gets a fresh run.
            if PendingRollup.objects.filter(pk=pending.pk).delete()[0]:
                _roll_up(pending.region, pending.collection, now)


def _mark(slots: Iterable[Slot]) -> None:
    PendingRollup.objects.bulk_create(
        (
            PendingRollup(region_id=region_id, date=collection.date, period=collection.period)
            for region_id, collection in sorted(slots)
        ),
        ignore_conflicts=True,
    )


def _touched_by(entries: Sequence[JournalEntry]) -> set[Slot]:
    ids = {entry.facility_id for entry in entries}
    facilities = Facility.objects.select_related("region").in_bulk(ids - {None})
    slots = set()
    for entry in entries:
        if entry.action.startswith("worksheet.") and entry.data["period"] in (AM, PM):
            collection = Collection(date.fromisoformat(entry.data["date"]), entry.data["period"])
        elif entry.action.startswith("facility."):
            collection = facilities[entry.facility_id].schedule.current(entry.at)
        else:
            continue
        slots.add((facilities[entry.facility_id].region.lineage[0], collection))
    return slots


def _never_rolled_up(now: datetime) -> set[Slot]:
    """Recent collections with no roll-up. Silence writes no journal entry, but is history too."""
    expected = set()
    for region in Region.objects.filter(parent=None):
        schedule = region.schedule()
        first = schedule.current(max(region.created_at, now - CATCH_UP))
        collection = schedule.current(now)
        while collection >= first:
            expected.add((region.pk, collection))
            collection = collection.previous
    done = Rollup.objects.filter(
        region__parent=None, date__gte=min((c.date for _, c in expected), default=date.max)
    )
    return expected - {
        (pk, Collection(*c)) for pk, *c in done.values_list("region", "date", "period")
    }


def _roll_up(top: Region, collection: Collection, now: datetime) -> None:
    facilities = Facility.objects.filter(region__in=top.branch())
    worksheets = Worksheet.objects.filter(
        facility__in=facilities, date=collection.date, period=collection.period, superseded=False
    )
    reported = {worksheet.facility_id: worksheet for worksheet in worksheets}
    spans = defaultdict(list)
    for span in ActiveSpan.objects.filter(facility__in=facilities).order_by("began_at"):
        spans[span.facility_id].append(span)

    counted: dict[int, dict[int, Worksheet | None]] = defaultdict(dict, {top.pk: {}})
    for facility in facilities.select_related("region").annotate(
        first_date=F("current_worksheet__first_date")
    ):
        worksheet = reported.get(facility.pk)
        if _counts(facility, spans[facility.pk], facility.first_date, collection, worksheet):
            for region_id in facility.region.lineage:
                counted[region_id][facility.pk] = worksheet

    slot = {"date": collection.date, "period": collection.period}
    Rollup.objects.filter(region__in=top.branch(), **slot).delete()
    Rollup.objects.bulk_create(
        Rollup(region_id=region_id, computed_at=now, **slot, **_figures(members))
        for region_id, members in counted.items()
    )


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
        return first_date is not None and first_date <= collection.date
    # One that was deactivated before the collection closed is not counted as missing.
    needed_until = facility.schedule.opens_at(collection) if worksheet else closes_at
    return any(
        span.began_at < closes_at and (span.ended_at is None or span.ended_at >= needed_until)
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
        "colors": {**summed.colors, "incomplete": summed.incomplete},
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
