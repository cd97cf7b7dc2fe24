"""Writing journal entries, and the cursors with which higher layers' followers consume them."""

import logging
import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime

from celery import shared_task
from django.conf import settings
from django.db import transaction
from django.db.models import F, Max, Min, QuerySet
from django.utils.module_loading import import_string

from facilities.access import Actor
from facilities.db.bulk_insert import bulk_insert, update_by_pk
from facilities.db.pacing import WritePacer
from facilities.db.queueing import queue_on_commit
from facilities.models import Facility, JournalCursor, JournalEntry, Place, Region

logger = logging.getLogger(__name__)

BATCH = 2000
_NUMBERING = "numbering"


def build_entry(
    *,
    actor: Actor,
    place: Place | None,
    action: str,
    summary: str,
    data: Mapping[str, object],
    now: datetime,
) -> JournalEntry:
    facility = place if isinstance(place, Facility) else None
    return JournalEntry(
        at=now,
        person_id=actor.person.pk if actor.person else None,
        via=actor.via,
        facility_id=facility.pk if facility else None,
        region_id=place.pk if isinstance(place, Region) else None,
        on_behalf=bool(facility and actor.person and not actor.works_at(facility)),
        action=action,
        summary=summary,
        data=dict(data),
    )


def write(*entries: JournalEntry) -> None:
    """Store entries in the caller's transaction, and wake the followers once it commits."""
    if not entries:
        return
    bulk_insert(entries)
    restamp({entry.facility_id for entry in entries if entry.facility_id})
    for follower in settings.JOURNAL_FOLLOWERS:
        queue_on_commit(follower)


@shared_task
def run_followers() -> None:
    """Run every follower in turn, in this process. A commit queues each as a task of its own."""
    for name in settings.JOURNAL_FOLLOWERS:
        try:
            import_string(name)()
        except Exception:
            logger.exception("%s failed, so it waits for the sweep", name)


def log(
    actor: Actor,
    place: Place | None,
    action: str,
    summary: str,
    data: Mapping[str, object],
    now: datetime,
) -> None:
    """Write one entry."""
    write(build_entry(actor=actor, place=place, action=action, summary=summary, data=data, now=now))


def restamp(facility_ids: Iterable[int]) -> None:
    """Give these facilities a new stamp, which outdates their snapshots and boards' ETags."""
    update_by_pk(Facility, facility_ids, stamp=secrets.randbits(40))


def lock_cursor(name: str) -> JournalCursor:
    """Lock the named cursor's row until the transaction ends."""
    return JournalCursor.objects.select_for_update().get_or_create(name=name)[0]


def consume(
    name: str,
    handle: Callable[[Sequence[JournalEntry]], None],
    *,
    shorten: Callable[[Iterable[JournalEntry]], Iterable[JournalEntry]] = iter,
) -> None:
    """Pass each committed entry to `handle` exactly once, in the transaction that marks it read.

    Entries that commit after this call has begun are left to the next, so that it ends in a rush.
    `shorten` may end a batch early, after its first entry. The rest go into the next batch.
    """
    newest, pace = newest_position(), WritePacer()
    while position_of(name) < newest:
        pace.give_way()
        with transaction.atomic():
            cursor = lock_cursor(name)
            if entries := list(shorten(_between(cursor.position, newest)[:BATCH])):
                handle(entries)
            cursor.position = max(cursor.position, _reached(entries, newest))
            cursor.save()


def consume_at_least_once(
    name: str, handle: Callable[[Sequence[JournalEntry]], None], *, batch: int = 200
) -> None:
    """Pass each committed entry to `handle` with no transaction open, and then mark it read.

    `handle` can thus commit each hospital's work apart. It gets the same entries again after a
    crash, or if two runs overlap, so it must be idempotent.
    """
    newest, pace = newest_position(), WritePacer()
    while (position := position_of(name)) < newest:
        pace.give_way()
        if entries := list(_between(position, newest)[:batch]):
            handle(entries)
        if not position:
            JournalCursor.objects.get_or_create(name=name)
        reached = _reached(entries, newest)
        JournalCursor.objects.filter(name=name, position__lt=reached).update(position=reached)


def newest_position() -> int:
    """Return the last committed entry's position. One that commits later gets a higher one."""
    _number_committed()
    return position_of(_NUMBERING)


def position_of(name: str) -> int:
    """Return how far the named follower has read."""
    return JournalCursor.objects.filter(name=name).values_list("position", flat=True).first() or 0


def _between(after: int, through: int) -> QuerySet[JournalEntry]:
    # With both bounds, PostgreSQL uses the index even if the table has never been analyzed.
    unread = JournalEntry.objects.filter(position__gt=after, position__lte=through)
    return unread.order_by("position")


def _reached(entries: Sequence[JournalEntry], newest: int) -> int:
    return (entries[-1].position if entries else None) or newest


def _number_committed() -> None:
    """Give a position to each committed entry that has none.

    Positions become visible in order, because each run commits before the next gets the lock.
    An entry that commits during a run is numbered by it if its id is in range, or else by the next.
    """
    waiting = JournalEntry.objects.filter(position=None)
    # Old statistics can make `exists` read the whole table, but the lowest id comes from an index.
    if waiting.aggregate(first=Min("id"))["first"] is None:
        return
    with transaction.atomic():
        cursor = lock_cursor(_NUMBERING)
        ids = waiting.aggregate(first=Min("id"), last=Max("id"))
        if ids["first"] is not None:
            offset = cursor.position + 1 - ids["first"]
            waiting.filter(id__range=(ids["first"], ids["last"])).update(position=F("id") + offset)
            cursor.position = ids["last"] + offset
            cursor.save()
