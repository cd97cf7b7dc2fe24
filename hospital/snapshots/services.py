"""Storing snapshots. Only workers call this, and nothing here holds a facility's lock for long."""

import time
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from facilities import fault_isolation, journal
from facilities.clock_skew import TOLERANCE
from facilities.db import locks
from facilities.db.pacing import WritePacer
from facilities.models import Facility
from hospital.models import StatusSnapshot
from hospital.snapshots.code_version import CODE_VERSION
from hospital.snapshots.content import TEXT_COLUMNS, Snapshot, as_record, period_end
from hospital.status import HospitalStatus, statuses

SECONDS_A_SWEEP = 5.0  # that a task spends on storing. What is left waits for the next sweep.
LOOK_AHEAD = timedelta(minutes=15)  # how long before a period begins the sweep prepares it
# This close to a period's end no sweep may come, so a report's follower prepares the next period.
LAST_MINUTES = timedelta(minutes=2)
VERIFY_AFTER = timedelta(minutes=10)
VERIFIED_A_SWEEP = 50

_READ_AT_ONCE = 200
_WRITTEN_AT_ONCE = 20  # about 400 kB, for which a save on SQLite waits a few milliseconds
_KEY = ["facility", "period_ends_at"]
_CONTENT = ["valid_until", "checksum", "header", *TEXT_COLUMNS]
_REPLACED = ["stamp", "code_version", "valid_from", "computed_at", "swept", *_CONTENT]


def active_facilities() -> QuerySet[Facility]:
    """Return the facilities that have snapshots, with only what `read_statuses` needs of them."""
    return Facility.objects.filter(active=True).only("name", "stamp").order_by("pk")


def read_statuses(facilities: Sequence[Facility], now: datetime) -> list[HospitalStatus]:
    """Compute the status of each active facility. Raise if any cannot be read.

    The stamps that the caller read come first, then the clock, and then the reports. So a status
    is never older than its stamp says, and its moment is never before the write that set the stamp.
    """
    stamps, moment = {each.pk: each.stamp for each in facilities}, max(now, timezone.now())
    among = Facility.objects.filter(pk__in=stamps, active=True).select_related("region")
    with fault_isolation.raising_failures():
        found = statuses(among.order_by("pk"), moment)
    for status in found:
        status.facility.stamp = stamps[status.facility.pk]
    return found


def store_snapshots(found: Sequence[HospitalStatus], *, swept: Collection[int] = ()) -> None:
    """Store a snapshot of each status. `swept` has the ids of those that need no further sweep.

    Of two writers at once, either may win. If the older does, its stamp or its interval shows
    that it is outdated, and the next sweep replaces it.
    """
    now, pace = timezone.now(), WritePacer()
    for start in range(0, len(found), _WRITTEN_AT_ONCE):
        part = found[start : start + _WRITTEN_AT_ONCE]
        records = [as_record(status, now=now) for status in part]
        for record in records:
            record.swept = record.facility_id in swept
        records.sort(key=lambda record: record.facility_id)  # so that two writers cannot deadlock
        pace.give_way()
        StatusSnapshot.objects.bulk_create(
            records, update_conflicts=True, unique_fields=_KEY, update_fields=_REPLACED
        )


def store_after_reports(found: Sequence[HospitalStatus]) -> None:
    """Store these statuses, and those of their next period if that is about to begin.

    A failure is only logged, since the sweep finds whatever is missing.
    """
    by_facility = {each.facility: each for each in found}

    def store(some: Sequence[Facility]) -> None:
        chosen = [by_facility[facility] for facility in some]
        store_snapshots(chosen)
        ends = {s.facility: period_end(s) for s in chosen if period_end(s) <= s.now + LAST_MINUTES}
        _store_ahead(ends)

    fault_isolation.isolate(by_facility, store)


def store_after_sweep(found: Sequence[HospitalStatus], *, swept: Collection[int]) -> None:
    """Store as many of these statuses as a sweep has time for."""
    by_facility = {each.facility: each for each in found}
    deadline = time.monotonic() + SECONDS_A_SWEEP

    def store(some: Sequence[Facility]) -> None:
        if time.monotonic() < deadline:
            store_snapshots([by_facility[facility] for facility in some], swept=swept)

    fault_isolation.run_isolated("watch_clock.snapshots", by_facility, store, batch=_READ_AT_ONCE)


def mark_swept(snapshots: Sequence[Snapshot]) -> None:
    """Mark these snapshots as swept, except any that has been replaced since it was read."""
    for start in range(0, len(snapshots), _READ_AT_ONCE):
        part = snapshots[start : start + _READ_AT_ONCE]
        StatusSnapshot.objects.filter(
            pk__in=[each.stored_id for each in part], checksum__in=[each.checksum for each in part]
        ).update(swept=True)


def prepare_snapshots(*, now: datetime) -> None:
    """Do each minute's upkeep: drop what has ended, prepare what is next, and verify the oldest."""
    _delete_ended(now)
    _prepare_next_periods(now)
    _verify_oldest(now)


def _delete_ended(now: datetime) -> None:
    """Delete those of past periods, and any that were made while the clock was fast."""
    ended = StatusSnapshot.objects.filter(
        Q(period_ends_at__lte=now) | Q(computed_at__gt=now + TOLERANCE)
    )
    ids, pace = list(ended.values_list("pk", flat=True)), WritePacer()
    for start in range(0, len(ids), _READ_AT_ONCE):
        pace.give_way()
        StatusSnapshot.objects.filter(pk__in=ids[start : start + _READ_AT_ONCE]).delete()


def _prepare_next_periods(now: datetime) -> None:
    """Store the snapshots that begin when a collection opens, falls due or becomes overdue.

    Those moments outdate a whole region at once. Other expiries come one hospital at a time, and
    readers cover each until the next sweep.
    """
    deadline = time.monotonic() + SECONDS_A_SWEEP
    prepared = StatusSnapshot.objects.filter(
        facility=OuterRef("facility"),
        stamp=OuterRef("stamp"),
        code_version=CODE_VERSION,
        valid_from=OuterRef("period_ends_at"),
    )
    ending = _of_present_state().filter(
        ~Exists(prepared), period_ends_at__gt=now, period_ends_at__lte=now + LOOK_AHEAD
    )
    # The soonest come last, so that each wins over a later period of its facility.
    ends = dict(ending.order_by("-period_ends_at").values_list("facility", "period_ends_at"))
    facilities = sorted(active_facilities().filter(pk__in=ends), key=lambda each: ends[each.pk])

    def store(some: Sequence[Facility]) -> None:
        if time.monotonic() < deadline:
            _store_ahead({facility: ends[facility.pk] for facility in some})

    fault_isolation.run_isolated("prepare_snapshots", facilities, store, batch=_READ_AT_ONCE)


def _of_present_state() -> QuerySet[StatusSnapshot]:
    return StatusSnapshot.objects.filter(
        stamp=F("facility__stamp"), code_version=CODE_VERSION, facility__active=True
    )


def _store_ahead(moments: dict[Facility, datetime]) -> None:
    for moment in set(moments.values()):
        some = [facility for facility, at in moments.items() if at == moment]
        store_snapshots(read_statuses(some, moment))


def _verify_oldest(now: datetime) -> None:
    """Recompute the oldest snapshots, to catch an edit made directly in the database.

    One that comes out differently is dropped, and its facility gets a new stamp, so that open
    boards refresh and the next sweep sees it.
    """
    current = _of_present_state().filter(valid_from__lte=now, valid_until__gt=now)
    oldest = current.filter(computed_at__lte=now - VERIFY_AFTER).order_by("computed_at")
    stored = {record.facility_id: record for record in oldest[:VERIFIED_A_SWEEP]}
    if not stored:
        return

    def verify(some: Sequence[Facility]) -> Iterator[int]:
        for status in read_statuses(some, now):
            before = stored[status.facility.pk]
            after = as_record(status, now=now)
            overtaken = after.stamp != before.stamp or status.now >= before.valid_until
            if overtaken or all(getattr(after, name) == getattr(before, name) for name in _CONTENT):
                yield before.facility_id

    sound = fault_isolation.isolate(active_facilities().filter(pk__in=stored), verify).results
    confirmed = StatusSnapshot.objects.filter(pk__in=[stored[pk].pk for pk in sound])
    # They are swept again too, in case a reminder has gained someone to go to.
    confirmed.update(computed_at=now, swept=False)
    if wrong := stored.keys() - set(sound):
        with transaction.atomic():
            journal.restamp(locks.lock_available(wrong))
        StatusSnapshot.objects.filter(facility__in=wrong).delete()
