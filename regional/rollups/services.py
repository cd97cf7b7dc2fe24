"""Rolling each collection up per region, and again whenever its worksheets change."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from facilities import fault_isolation, journal
from facilities.clock_skew import TOLERANCE
from facilities.db.locks import try_advisory_lock
from facilities.db.pacing import WritePacer
from facilities.models import Facility, JournalEntry, Region
from facilities.schedule import AM, PM, Collection
from regional.models import PendingRollup, Rollup
from regional.rollups.totals import compute_rollups
from surge.models import CurrentWorksheet, RunningImport

CURSOR = "rollups"
# After an outage, how far back a collection that nobody reported still gets its roll-up.
CATCH_UP = timedelta(days=31)
RECENT = timedelta(days=2)  # these collections do not wait for an import to end

Slot = tuple[int, Collection]  # a top region's id, and a collection


def roll_up_changes(*, now: datetime) -> bool:
    """Redo each roll-up that is pending, and return whether there was any."""
    fault_isolation.consume_journal(
        "roll_up.journal", CURSOR, lambda entries: _mark_again(_touched_by(entries))
    )
    if slots := _never_rolled_up(now):
        with transaction.atomic():
            journal.lock_cursor(CURSOR)
            _mark(slots)
    pace, worked = WritePacer(), False
    failed: list[PendingRollup] = []
    # A worker that finds another at work leaves it the rest, and is free to send alerts.
    while pending := _next_pending(now, failed):
        with try_advisory_lock("rollups") as acquired:
            if not acquired:
                return worked
            outcome = fault_isolation.run_each_isolated(
                "roll_up", [pending], lambda each: _redo(each, now), complete=False
            )
            failed += outcome.failures
            worked = worked or bool(outcome.results)
            pace.give_way()
    fault_isolation.clear_faults("roll_up", apart_from=failed)
    return worked


@transaction.atomic
def redo_early_rollups(*, now: datetime) -> None:
    """Delete roll-ups made while the clock was fast, and queue any whose collection has begun."""
    journal.lock_cursor(CURSOR)
    early = Rollup.objects.filter(computed_at__gt=now + TOLERANCE)
    tops = early.filter(region__parent=None).select_related("region")
    begun = {
        (each.region_id, each.collection)
        for each in tops
        if each.collection <= each.region.schedule().current(now)
    }
    early.delete()
    _mark_again(begun)


def _next_pending(now: datetime, failed: Sequence[PendingRollup]) -> PendingRollup | None:
    """Return the newest pending roll-up, so that a long history does not hold up today's."""
    pending = PendingRollup.objects.select_related("region").order_by("-date", "-period")
    pending = pending.exclude(pk__in=[each.pk for each in failed])
    # An import goes hospital by hospital, so its every batch would redo the same history.
    if RunningImport.objects.filter(expires_at__gt=timezone.now()).exists():
        pending = pending.filter(date__gte=(now - RECENT).date())
    return pending.first()


def _redo(pending: PendingRollup, now: datetime) -> None:
    """Store a collection's roll-ups. It stays pending if it was marked again meanwhile.

    The reading and the arithmetic come before the lock, which reports may be waiting for.
    """
    top, slot = pending.region, {"date": pending.date, "period": pending.period}
    rollups = compute_rollups(top, pending.collection, now)
    with transaction.atomic():
        mark = PendingRollup.objects.select_for_update().filter(region=top, **slot).first()
        if mark is None:
            return  # another worker has done it, perhaps from newer figures
        Rollup.objects.filter(region__in=top.branch(), **slot).delete()
        Rollup.objects.bulk_create(rollups)
        if mark == pending:
            mark.delete()


def _mark_again(slots: set[Slot]) -> None:
    """Replace these slots' pending rows, so that a worker busy with an old row starts again."""
    days = defaultdict(list)
    for region_id, collection in slots:
        days[region_id, collection.period].append(collection.date)
    for (region_id, period), dates in days.items():
        PendingRollup.objects.filter(region=region_id, period=period, date__in=dates).delete()
    _mark(slots)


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
    """Return the top region that the facility was under, if this entry moved it."""
    slug, _ = entry.data.get("region", (None, None))
    return [region.lineage[0] for region in Region.objects.filter(slug=slug)] if slug else []


def _rolled_up_since(starts: set[Slot]) -> set[Slot]:
    """Return each top region's roll-ups from its earliest start onward, made or pending."""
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
    """Return recent collections with no roll-up, since silence writes no journal entry."""

    def recent(region: Region) -> set[Slot]:
        schedule, slots = region.schedule(), set()
        first = schedule.current(max(region.created_at, now - CATCH_UP))
        collection = schedule.current(now)
        while collection >= first:
            slots.add((region.pk, collection))
            collection = collection.previous
        return slots

    found = fault_isolation.run_each_isolated(
        "roll_up.schedule", Region.objects.filter(parent=None), recent
    )
    expected = set[Slot]().union(*found.results)
    return expected - _rolled_up_since(expected)
