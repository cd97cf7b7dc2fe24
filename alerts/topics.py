"""What the outbox knows about each kind of message: its priority, its readers and its lifetime.

A message's key is a topic's name and then the ids of what it is about, as in `poll:7:42:asked`.
Each app registers its topics in its own `topics` module, and the outbox consults them just before
it sends. A sender therefore only writes its message, and never has to take it back.
"""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import cache, cached_property
from typing import ClassVar, Self, TypeVar

from django.conf import settings
from django.db.models import Q
from django.utils.module_loading import autodiscover_modules

from alerts import kinds
from alerts.audience import follows
from alerts.models import Condition, Notice, Priority, Webhook
from facilities.access import Actor
from facilities.models import Facility, Place
from facilities.roles import Permission
from facilities.services.invitations import WHY_CLOSED, read_link


class Topic:
    """The delivery rules of one kind of message. An unregistered key gets these defaults."""

    priority: ClassVar = Priority.NORMAL
    # A reminder or a request is dropped once it is overtaken. News is sent anyway, and marked.
    perishable: ClassVar = False
    lasts: ClassVar[timedelta | None] = None  # after which it counts as overtaken
    # A later message replaces this one if its key has the same name and this many of the same ids.
    series_ids: ClassVar[int | None] = None
    needs: ClassVar = Permission.VIEW_STATUS  # of a recipient, at the place

    def __init__(self, notice: Notice) -> None:
        self.notice = notice
        self.name, *self.parts = notice.key.split(":")

    @classmethod
    def prefetch(cls, topics: Sequence[Self], now: datetime) -> None:
        """Load in bulk what each of these topics would otherwise query for itself."""

    def id_at(self, index: int) -> int:
        """Return the id at `index` in the key, or 0, which matches no record."""
        part = "".join(self.parts[index : index + 1])
        return int(part) if part.isdecimal() else 0

    @cached_property
    def place(self) -> Place | None:
        return None

    def is_for(self, actor: Actor) -> bool:
        """Return whether a recipient still has a role that gets this message."""
        return self.place is None or actor.may(self.needs, self.place)

    def overtaken(self, now: datetime) -> str:
        """Return a sentence saying why the message is out of date or needless, or else ""."""
        return ""

    def successors(self) -> Q | None:
        """Return a filter for the notices that replace this one, if they come after it."""
        if self.series_ids is None:
            return None
        return Q(key__startswith=":".join([self.name, *self.parts[: self.series_ids], ""]))


class FacilityTopic(Topic):
    """A message whose key's first id is a facility's."""

    @classmethod
    def prefetch(cls, topics: Sequence[Self], now: datetime) -> None:
        found = Facility.objects.select_related("region").in_bulk({t.id_at(0) for t in topics})
        for topic in topics:
            topic.place = found.get(topic.id_at(0))

    @cached_property
    def place(self) -> Facility | None:
        return Facility.objects.select_related("region").filter(pk=self.id_at(0)).first()


T = TypeVar("T", bound=type[Topic])
_registered: dict[str, type[Topic]] = {}


def register(*names: str) -> Callable[[T], T]:
    def add(topic: T) -> T:
        _registered.update(dict.fromkeys(names, topic))
        return topic

    return add


def topic_of(notice: Notice) -> Topic:
    name, colon, _ = notice.key.partition(":")
    return _topics().get(name, Topic)(notice) if colon else Topic(notice)


@cache
def _topics() -> dict[str, type[Topic]]:
    autodiscover_modules("topics")
    return _registered


@register(kinds.INDICATOR.key, kinds.ED_IMPACT.key, kinds.BEDS.key)
class Alert(FacilityTopic):
    """A change in a facility's condition, as `announce` writes it."""

    series_ids = 1

    def is_for(self, actor: Actor) -> bool:
        kind = next(each for each in kinds.KINDS if each.key == self.name)
        return self.place is None or follows(actor, self.place, kind)

    def overtaken(self, now: datetime) -> str:
        # The later alert may not have been written for this recipient.
        conditions = Condition.objects.filter(facility=self.id_at(0), kind=self.name)
        changed = conditions.filter(changes__gt=self.id_at(1)).exists()
        return "This has changed since." if changed else ""


@register(kinds.DISASTER.key, kinds.FACILITY.key, kinds.SECURITY.key)
class SafetyAlert(Alert):
    priority = Priority.URGENT


@register(kinds.DIVERSION.key)
class DiversionAlert(SafetyAlert):
    def successors(self) -> Q:
        # A critical alert closes the hospital to ambulances, and overtakes this in the queue.
        return (super().successors() or Q()) | Q(critical_at=self.id_at(0))


@register(kinds.OVERDUE.key, kinds.OUTLOOK.key)
class RoutineAlert(Alert):
    priority = Priority.REMINDER


@register("mail")
class AccountMail(Topic):
    """Django's own mail, which is of no use once the link in it has stopped working."""

    perishable = True

    def overtaken(self, now: datetime) -> str:
        if invitation := re.search(r"/join/([^/\s]+)/", self.notice.body):
            return WHY_CLOSED.get(read_link(invitation[1], now)[1], "")
        age = (now - self.notice.created_at).total_seconds()
        expired = "/reset/key/" in self.notice.body and age > settings.PASSWORD_RESET_TIMEOUT
        return "Its password link has expired." if expired else ""

    def successors(self) -> Q:
        return Q(key__startswith="mail:", subject=self.notice.subject)


@register("webhook.paused")
class WebhookStopped(Topic):
    perishable = True
    needs = Permission.MANAGE

    @cached_property
    def webhook(self) -> Webhook | None:
        return Webhook.objects.filter(pk=self.id_at(0)).first()

    @cached_property
    def place(self) -> Place | None:
        return self.webhook.place if self.webhook else None

    def overtaken(self, now: datetime) -> str:
        stopped = self.webhook and self.webhook.paused_because
        return "" if stopped else "The webhook has been resumed or removed."
