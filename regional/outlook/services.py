"""Recomputing the outlooks that are due, in short runs that keep no report or alert waiting."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, QuerySet

from facilities import fault_isolation, journal
from facilities.db.bulk_insert import bulk_insert
from facilities.db.locks import try_advisory_lock
from facilities.db.pacing import WritePacer
from facilities.models import Facility, JournalCursor
from regional.models import Outlook, OutlookTally, PendingRollup
from regional.outlook import history
from regional.outlook.alerting import announce_outlooks
from regional.outlook.journal_consumer import CURSOR, consume_journal
from regional.outlook.rules.forecaster import Forecaster, Occupancy, next_due
from regional.outlook.rules.marks import OCCUPANCIES, severity, worst
from regional.rollups.services import CURSOR as ROLLUP_CURSOR
from surge.models import RunningImport

BATCH = 100  # outlooks stored in one transaction
RELEARNED = 4  # of which so many may need their whole history
TURN_SECONDS = 5.0  # after which other tasks get the worker
# A region waits for its roll-ups, but no longer than this while reports keep coming.
PATIENCE = timedelta(minutes=5)

Read = Callable[[history.After], Iterable[tuple[int, Occupancy]]]
_JOB = "look_ahead"
_RESULTS = [
    "due_at",
    "changed_from",
    "imported",
    "turn",
    "computed_at",
    "worksheet_id",
    "rank",
    "prospects",
]


class _Computed(NamedTuple):
    outlook: Outlook
    forecaster: Forecaster
    has_learned: bool  # false if only the days have moved on, so its series and record stand


def refresh_outlooks(*, now: datetime, seconds: float = TURN_SECONDS) -> bool:
    """Recompute due outlooks for about `seconds`, and return whether more are waiting."""
    with try_advisory_lock("outlook") as acquired:
        if not acquired:
            return True  # the run that has the lock may have read the journal before this change
        pace, until = WritePacer(), time.monotonic() + seconds
        failed: list[Outlook] = []
        # Only once a run, or in a rush it would go on with a few hospitals at a time.
        consume_journal(now=now)
        while True:
            if not (_refresh_hospitals(now, failed) or _refresh_regions(now, failed)):
                fault_isolation.clear_faults(_JOB, apart_from=failed)
                return False
            if time.monotonic() >= until:
                return True
            pace.give_way()


def _due(now: datetime, failed: Sequence[Outlook]) -> QuerySet[Outlook]:
    due = Outlook.objects.filter(due_at__lte=now).order_by("imported", "due_at", "id")
    due = due.exclude(pk__in=[outlook.pk for outlook in failed])
    if RunningImport.objects.filter(expires_at__gt=now).exists():
        return due.filter(imported=False)
    return due


def _refresh_hospitals(now: datetime, failed: list[Outlook]) -> bool:
    def refresh(some: Sequence[Outlook]) -> None:
        # The current worksheet is read before the history, so a report in between shows as newer.
        found = (
            Outlook.objects.select_related("facility__region")
            .defer("prospects")
            .annotate(current=F("facility__current_worksheet__worksheet"))
        )
        by_id = found.in_bulk([outlook.pk for outlook in some])
        for outlook in by_id.values():
            outlook.worksheet_id = outlook.current
        _store(_compute([by_id[each.pk] for each in some], history.hospital_histories, now), now)

    due = _due(now, failed).filter(region=None).only("facility", "region")[:BATCH]
    failed += fault_isolation.run_isolated(_JOB, due, refresh, complete=False).failures
    return bool(due)


def _refresh_regions(now: datetime, failed: list[Outlook]) -> bool:
    due = list(_due(now, failed).filter(facility=None).values_list("pk", "region__path", "due_at"))
    if not due:
        return False
    # In this order: a roll-up is pending from when its entry is read until it is stored.
    read = dict(JournalCursor.objects.values_list("name", "position"))
    behind = read.get(ROLLUP_CURSOR, 0) < read.get(CURSOR, 0)
    busy = tuple(f"/{pk}/" for pk in set(PendingRollup.objects.values_list("region", flat=True)))
    waiting = {pk for pk, path, _ in due if behind or path.startswith(busy)}
    ids = [pk for pk, _, at in due if pk not in waiting or (at and at <= now - PATIENCE)][:BATCH]

    def refresh(some: Sequence[Outlook]) -> None:
        found = Outlook.objects.filter(pk__in=[outlook.pk for outlook in some])
        outlooks = list(found.select_related("region"))
        unsettled = {each.pk: each.changed_from for each in outlooks if each.pk in waiting}
        worked = _compute(outlooks, history.region_histories, now)
        for outlook, _, _ in worked:
            if unsettled.get(outlook.pk):
                outlook.due_at, outlook.changed_from = now, unsettled[outlook.pk]
        _store(worked, now)

    ready = Outlook.objects.filter(pk__in=ids).only("facility", "region")
    failed += fault_isolation.run_isolated(_JOB, ready, refresh, complete=False).failures
    return bool(ids)


def _compute(outlooks: Sequence[Outlook], read: Read, now: datetime) -> list[_Computed]:
    """Compute outlooks from their stored state, or from scratch if history in it has changed."""
    worked: dict[int, tuple[Outlook, Forecaster]] = {}
    relearned, learning = 0, set()
    for outlook in outlooks:
        forecaster = Forecaster.load(outlook.learned)
        if forecaster.read_to is None or "" < outlook.changed_from <= str(forecaster.read_to):
            forecaster, relearned = Forecaster(), relearned + 1
            learning.add(outlook.place.pk)
        worked[outlook.place.pk] = outlook, forecaster
        if relearned == RELEARNED:
            break
    for pk, occupancy in read({pk: each.read_to for pk, (_, each) in worked.items()}):
        worked[pk][1].take(occupancy)
        learning.add(pk)
    for outlook, forecaster in worked.values():
        _write_into(outlook, forecaster, now)
    return [_Computed(*each, has_learned=pk in learning) for pk, each in worked.items()]


def _write_into(outlook: Outlook, forecaster: Forecaster, now: datetime) -> None:
    place = outlook.place
    schedule = place.schedule if isinstance(place, Facility) else place.schedule()
    is_active = not isinstance(place, Facility) or place.active
    outlook.prospects = list(forecaster.prospects(schedule, now)) if is_active else []
    points = [point for prospect in outlook.prospects for point in prospect.points]
    marks = [worst(*(p.likely for p in points if p.component == key)) for key in OCCUPANCIES]
    outlook.rank = severity(marks) if points else None
    # Time alone brings no forecast back, so a place with none waits for its next report.
    outlook.due_at = schedule.due_at(next_due(schedule, now)) if points else None
    outlook.learned, outlook.changed_from, outlook.computed_at = forecaster.dump(), "", now


def _store(worked: Sequence[_Computed], now: datetime) -> None:
    if not worked:
        return
    with transaction.atomic():
        journal.lock_cursor(CURSOR)
        stored = Outlook.objects.filter(pk__in=[each.outlook.pk for each in worked])
        turns = dict(stored.values_list("pk", "turn"))
        worked = [each for each in worked if each.outlook.turn == turns[each.outlook.pk]]
        outlooks = [each.outlook for each in worked]
        announce_outlooks([each for each in outlooks if not each.imported], now)
        for outlook in outlooks:
            outlook.turn, outlook.imported = outlook.turn + 1, False
        learned = [each for each in worked if each.has_learned]
        _update([each.outlook for each in learned], [*_RESULTS, "learned"])
        # Every outlook falls due with its collection, and what it has learned is most of its size.
        moved_on = [each.outlook for each in worked if not each.has_learned]
        for outlook in moved_on:
            outlook.learned = {}
        _update(moved_on, _RESULTS)
        OutlookTally.objects.filter(outlook__in=[each.outlook for each in learned]).delete()
        bulk_insert([line for each in learned for line in _tallies(each)])


def _update(outlooks: Sequence[Outlook], fields: Sequence[str]) -> None:
    """Store some fields of existing outlooks. An upsert is far cheaper than `bulk_update`."""
    Outlook.objects.bulk_create(
        outlooks, update_conflicts=True, unique_fields=["id"], update_fields=fields
    )


def _tallies(worked: _Computed) -> Iterator[OutlookTally]:
    for (component, days_ahead), tally in worked.forecaster.record.items():
        yield OutlookTally(
            outlook_id=worked.outlook.pk,
            component=component,
            days_ahead=days_ahead,
            checked=tally.checked,
            errors=tally.errors,
            last_value_errors=tally.last_value_errors,
            held=tally.held,
        )
