"""Rolling each collection up per region, and again whenever its worksheets change."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import F, Q

from facilities import journal
from facilities.models import ActiveSpan, Facility, JournalEntry, Region
from facilities.schedule import AM, PM, Collection
from regional.models import PendingRollup, Rollup
from surge.models import CurrentWorksheet, Worksheet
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
    ids = {entry.facility_id for entry in entries if entry.facility_id}
    facilities = Facility.objects.select_related("region").in_bulk(ids)
    first_dates = _first_dates(ids)
    slots: set[Slot] = set()
    joined_or_left: set[Slot] = set()
    for entry in entries:
        if entry.facility_id is None:
            continue
        facility = facilities[entry.facility_id]
        top_id = facility.region.lineage[0]
        if entry.action.startswith("worksheet."):
            day = date.fromisoformat(entry.data["date"])
            if entry.data["period"] in (AM, PM):
                slots.add((top_id, Collection(day, entry.data["period"])))
            if entry.action == "worksheet.reported" and day == first_dates[facility.pk]:
                joined_or_left.add((top_id, Collection(day, AM)))
        elif entry.action.startswith("facility."):
            collection = facility.schedule.current(entry.at)
            slots.add((top_id, collection))
            joined_or_left.update((pk, collection) for pk in (top_id, *_moved_from(entry)))
    return slots | _rolled_up_since(joined_or_left)


def _moved_from(entry: JournalEntry) -> list[int]:
    """The top region that the facility was under, if this entry moved it."""
    slug, _ = entry.data.get("region", (None, None))
    return [region.lineage[0] for region in Region.objects.filter(slug=slug)] if slug else []


def _rolled_up_since(starts: set[Slot]) -> set[Slot]:
    """The roll-ups of each top region from its earliest start onward, made or being made."""
    earliest = dict(sorted(starts, reverse=True))
    first_day = min((collection.date for collection in earliest.values()), default=date.max)
    wanted = Q(region__in=earliest, date__gte=first_day)
    made = Rollup.objects.filter(wanted).values_list("region", "date", "period")
    pending = PendingRollup.objects.filter(wanted).values_list("region", "date", "period")
    slots = {(pk, Collection(day, period)) for pk, day, period in made.union(pending)}
    return {(pk, collection) for pk, collection in slots if collection >= earliest[pk]}


def _first_dates(facility_ids: Iterable[int]) -> dict[int, date]:
    reporting = CurrentWorksheet.objects.filter(facility__in=facility_ids)
    return dict(reporting.values_list("facility", "first_date"))


def _never_rolled_up(now: datetime) -> set[Slot]:
    """Recent collections with no roll-up. Silence writes no journal entry, but is history too."""
    expected: set[Slot] = set()
    for region in Region.objects.filter(parent=None):
        schedule = region.schedule()
        first = schedule.current(max(region.created_at, now - CATCH_UP))
        collection = schedule.current(now)
        while collection >= first:
            expected.add((region.pk, collection))
            collection = collection.previous
    return expected - _rolled_up_since(expected)


def _roll_up(top: Region, collection: Collection, now: datetime) -> None:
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
        return bool(worksheet or (first_date and Collection(first_date, AM) < collection))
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
