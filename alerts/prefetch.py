"""Prefetching the next reminders in the outbox, with what their checks need.

A backlog is nearly all reminders, and checking each by itself costs as much as sending it. What is
read here can be a few seconds old, so nothing more urgent is ever checked against it.
"""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from django.db.models import prefetch_related_objects

from alerts.models import Delivery, Priority
from alerts.topics import Topic, topic_of
from facilities.access import Actor
from facilities.models import Grant

BATCH = 100
FRESH_FOR = timedelta(seconds=3)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class ReminderPrefetch:
    """A cache for one run of the outbox."""

    def __init__(self) -> None:
        self._read_at: datetime | None = None
        self._found: dict[int, tuple[Topic, list[Grant]]] = {}
        self._upcoming: dict[int, Delivery] = {}  # those not yet claimed, in the order that they go

    def next_reminder(
        self, now: datetime, apart_from: Collection[int], in_flight: Collection[Delivery]
    ) -> Delivery | None:
        """Return the next reminder in the prefetched batch, or None if that is stale or used up."""
        if not self._is_fresh(now):
            return None
        busy = {each.address for each in in_flight}
        free = (
            d for d in self._upcoming.values() if d.address not in busy and d.pk not in apart_from
        )
        return next(free, None)

    def remove(self, delivery: Delivery) -> None:
        """Remove a message that has been claimed or dropped from the prefetched batch."""
        self._upcoming.pop(delivery.pk, None)

    def clear(self) -> None:
        self._read_at = None

    def read(self, delivery: Delivery, now: datetime) -> tuple[Topic, Actor]:
        """Return a message's topic, and its recipient as an actor."""
        actor = Actor(delivery.person, "system")
        if delivery.priority != Priority.REMINDER:
            return topic_of(delivery.notice), actor
        if not (self._is_fresh(now) and delivery.pk in self._found):
            self._read_from(delivery, now)
        topic, actor.grants = self._found[delivery.pk]
        return topic, actor

    def _is_fresh(self, now: datetime) -> bool:
        return self._read_at is not None and self._read_at <= now <= self._read_at + FRESH_FOR

    def _read_from(self, first: Delivery, now: datetime) -> None:
        due = Delivery.objects.filter(
            state=Delivery.State.WAITING,
            channel=first.channel,
            priority=Priority.REMINDER,
            next_attempt_at__range=(_EPOCH, now),
        )
        rows = list(due.order_by("next_attempt_at", "id")[:BATCH])
        # These are not joins, which PostgreSQL may plan as a sort of the whole backlog.
        prefetch_related_objects(rows, "notice", "person")
        batch = [first, *rows]
        topics = {each.notice_id: topic_of(each.notice) for each in batch}
        kinds: dict[type[Topic], list[Topic]] = defaultdict(list)
        for topic in topics.values():
            kinds[type(topic)].append(topic)
        held = grants_of({each.person_id for each in batch if each.person_id})
        self._read_at = now
        self._upcoming = {
            each.pk: each for each in rows if not (each.leased_until or each.notice.secret)
        }
        self._found = {
            each.pk: (topics[each.notice_id], held.get(each.person_id or 0, [])) for each in batch
        }
        for kind, alike in kinds.items():
            # If this fails, each topic reads its own data, and the one at fault logs the error.
            with suppress(Exception):
                kind.prefetch(alike, now)


def grants_of(person_ids: set[int]) -> dict[int, list[Grant]]:
    """Return each person's roles, read in one query."""
    held: dict[int, list[Grant]] = {pk: [] for pk in person_ids}
    grants = Grant.objects.filter(person__in=person_ids).order_by("id")
    for grant in grants.select_related("facility__region", "region"):
        held[grant.person_id].append(grant)
    return held
