"""Writing the journal, and following it from an upper layer."""

import logging
import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime

from celery import shared_task
from django.conf import settings
from django.db import transaction
from django.db.models import F, Max, Min
from django.utils.module_loading import import_string

from facilities.access import Actor
from facilities.db.bulk_insert import insert
from facilities.db.pacing import Pace
from facilities.db.queueing import queue_on_commit
from facilities.models import Facility, JournalCursor, JournalEntry, Place, Region

logger = logging.getLogger(__name__)

BATCH = 2000
_NUMBERING = "numbering"


def entry(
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
    insert(entries)
    restamp({entry.facility_id for entry in entries if entry.facility_id})
    queue_on_commit("facilities.journal.run_followers")


@shared_task
def run_followers() -> None:
    """One task for them all, since a report waits for each message that it sends to the broker."""
    for name in settings.JOURNAL_FOLLOWERS:
        try:
            import_string(name)()
        except Exception:
            logger.exception("%s failed, so it waits for the sweep", name)


def note(
    actor: Actor,
    place: Place | None,
    action: str,
    summary: str,
    data: Mapping[str, object],
    now: datetime,
) -> None:
    """Write one entry."""
    write(entry(actor=actor, place=place, action=action, summary=summary, data=data, now=now))


def restamp(facility_ids: Iterable[int]) -> None:
    """Tell open boards that something about these facilities has changed."""
    Facility.objects.filter(pk__in=facility_ids).update(stamp=secrets.randbits(40))


def take_turn(name: str) -> JournalCursor:
    """Hold the named cursor until the transaction ends."""
    return JournalCursor.objects.select_for_update().get_or_create(name=name)[0]


def follow(
    name: str,
    handle: Callable[[Sequence[JournalEntry]], None],
    *,
    shorten: Callable[[Iterable[JournalEntry]], Iterable[JournalEntry]] = iter,
) -> None:
    """Pass each committed entry to `handle` exactly once, in the transaction that marks it read.

    `shorten` may end a batch early, after its first entry. The rest go into the next.
    """
    _number_committed()
    read = JournalCursor.objects.filter(name=name).values_list("position", flat=True)
    pace = Pace()
    while JournalEntry.objects.filter(position__gt=read.first() or 0).exists():
        pace.give_way()
        with transaction.atomic():
            cursor = take_turn(name)
            unread = JournalEntry.objects.filter(position__gt=cursor.position)
            entries = list(shorten(unread.order_by("position")[:BATCH]))
            if entries:
                handle(entries)
                cursor.position = entries[-1].position or cursor.position
                cursor.save()


def newest_position() -> int:
    """Every entry committed so far stands at or before this, and every later one will follow it."""
    _number_committed()
    numbered = JournalCursor.objects.filter(name=_NUMBERING)
    return numbered.values_list("position", flat=True).first() or 0


def _number_committed() -> None:
    """Positions appear in order, because each run commits before the next can take its turn.

    An entry that commits during a run is numbered by it if its id is in range, or else by the next.
    """
    waiting = JournalEntry.objects.filter(position=None)
    if not waiting.exists():
        return
    with transaction.atomic():
        cursor = take_turn(_NUMBERING)
        ids = waiting.aggregate(first=Min("id"), last=Max("id"))
        if ids["first"] is not None:
            offset = cursor.position + 1 - ids["first"]
            waiting.filter(id__range=(ids["first"], ids["last"])).update(position=F("id") + offset)
            cursor.position = ids["last"] + offset
            cursor.save()
