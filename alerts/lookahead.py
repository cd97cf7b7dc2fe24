"""Reading what the check of a reminder needs for many reminders at once.

A backlog is nearly all reminders, and checking each by itself costs as much as sending it. What is
read here can be a few seconds old, so nothing more urgent is ever checked against it.
"""

from collections import defaultdict
from contextlib import suppress
from datetime import datetime, timedelta

from alerts.models import Delivery, Priority
from alerts.topics import Topic, topic_of
from facilities.access import Actor
from facilities.models import Grant

BATCH = 100
FRESH_FOR = timedelta(seconds=3)


class Lookahead:
    """A cache for one run of the outbox."""

    def __init__(self) -> None:
        self._read_at: datetime | None = None
        self._found: dict[int, tuple[Topic, list[Grant]]] = {}

    def read(self, delivery: Delivery, now: datetime) -> tuple[Topic, Actor]:
        """Return a message's topic, and its recipient as an actor."""
        actor = Actor(delivery.person, "system")
        if delivery.priority != Priority.REMINDER:
            return topic_of(delivery.notice), actor
        fresh = self._read_at and self._read_at <= now <= self._read_at + FRESH_FOR
        if not (fresh and delivery.pk in self._found):
            self._read_from(delivery, now)
        topic, actor.grants = self._found[delivery.pk]
        return topic, actor

    def _read_from(self, first: Delivery, now: datetime) -> None:
        due = Delivery.objects.filter(
            state=Delivery.State.WAITING,
            channel=first.channel,
            priority=Priority.REMINDER,
            next_attempt_at__range=(first.next_attempt_at, now),
        )
        batch = [first, *due.select_related("notice").order_by("next_attempt_at", "id")[:BATCH]]
        topics = {each.notice_id: topic_of(each.notice) for each in batch}
        kinds: dict[type[Topic], list[Topic]] = defaultdict(list)
        for topic in topics.values():
            kinds[type(topic)].append(topic)
        held = grants_of({each.person_id for each in batch if each.person_id})
        self._read_at = now
        self._found = {
            each.pk: (topics[each.notice_id], held.get(each.person_id or 0, [])) for each in batch
        }
        for kind, alike in kinds.items():
            # Each is then read by itself, and the one that is at fault logs the error.
            with suppress(Exception):
                kind.prefetch(alike, now)


def grants_of(person_ids: set[int]) -> dict[int, list[Grant]]:
    """Return each person's roles, read in one query."""
    held: dict[int, list[Grant]] = {pk: [] for pk in person_ids}
    grants = Grant.objects.filter(person__in=person_ids).order_by("id")
    for grant in grants.select_related("facility__region", "region"):
        held[grant.person_id].append(grant)
    return held
