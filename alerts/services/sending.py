"""Putting messages in the outbox."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet

from alerts.models import (
    APPRISE,
    EMAIL,
    INBOX,
    Acknowledgment,
    Agency,
    AppriseAddress,
    Delivery,
    Notice,
    Priority,
)
from alerts.topics import topic_of
from facilities.db.compiled_queries import compiled_query
from facilities.db.queueing import queue_on_commit
from facilities.models import Facility, Person

Recipient = Person | Agency


@dataclass(frozen=True)
class Message:
    key: str
    subject: str
    body: str
    link: str = ""
    link_text: str = ""
    people: Sequence[Person] = ()  # each gets it in their inbox, and on each channel they have
    muted: Mapping[Person, Collection[str]] = field(default_factory=dict)  # channels to leave out
    agencies: Sequence[Agency] = ()
    emails: Sequence[str] = ()  # addresses that are neither a person's nor an agency's
    secret: bool = False  # goes by email alone, and is erased once it has gone
    critical_at: Facility | None = None  # marks it critical; this facility sees who acknowledges
    only: str = ""  # the one channel to use, for a test

    @property
    def recipients(self) -> list[Recipient]:
        return list(dict.fromkeys([*self.people, *self.agencies]))


class Route(NamedTuple):
    channel: str
    address: str
    recipient: Recipient | None


def unsent(keys: Iterable[str]) -> set[str]:
    """Return the keys that no message has used yet. A sweep writes only those messages."""
    wanted = set(keys)
    return wanted - dict(_notice_ids(list(wanted))).keys()


@compiled_query
def _notice_ids(keys: list[str]) -> QuerySet[Notice, tuple[str, int]]:
    return Notice.objects.filter(key__in=keys).values_list("key", "pk")


@transaction.atomic
def send(*, messages: Iterable[Message], now: datetime) -> None:
    """Store messages in the caller's transaction. One whose key is in use adds nothing."""
    by_key = {m.key: m for m in messages if m.recipients or m.emails or m.critical_at}
    # In key order, so that two sweeps wait for each other and cannot deadlock.
    fresh = [by_key[key] for key in sorted(unsent(by_key))]
    if not fresh:
        return
    pagers = _pagers(fresh)
    routes = {message.key: _routes(message, pagers) for message in fresh}
    # A critical alert that reaches nobody is still stored, so that its sender learns of that.
    addressed = [message for message in fresh if routes[message.key] or message.critical_at]
    Notice.objects.bulk_create(
        (_notice(message, now) for message in addressed), ignore_conflicts=True, batch_size=1000
    )
    ids = dict(_notice_ids(list(routes)))
    deliveries = [
        delivery
        for message in addressed
        for delivery in _deliveries(message, ids[message.key], routes[message.key], now)
    ]
    Delivery.objects.bulk_create(deliveries, ignore_conflicts=True, batch_size=1000)
    for channel in {delivery.channel for delivery in deliveries} - {INBOX}:
        queue_on_commit("alerts.tasks.deliver", channel)


def _notice(message: Message, now: datetime) -> Notice:
    return Notice(
        key=message.key,
        subject=" ".join(message.subject.split()),
        body=message.body,
        link=message.link,
        link_text=message.link_text,
        secret=message.secret,
        critical_at=message.critical_at,
        created_at=now,
    )


def _pagers(messages: Sequence[Message]) -> dict[Recipient, list[AppriseAddress]]:
    found = _addresses_of(
        list({person.pk for message in messages for person in message.people}),
        list({agency.pk for message in messages for agency in message.agencies}),
    )
    owned: dict[Recipient, list[AppriseAddress]] = defaultdict(list)
    for address in found:
        owned[address.owner].append(address)
    return owned


@compiled_query
def _addresses_of(person_ids: list[int], agency_ids: list[int]) -> QuerySet[AppriseAddress]:
    found = AppriseAddress.objects.filter(Q(person__in=person_ids) | Q(agency__in=agency_ids))
    return found.select_related("person", "agency")


def _routes(message: Message, pagers: Mapping[Recipient, list[AppriseAddress]]) -> list[Route]:
    routes = [Route(EMAIL, address.lower(), None) for address in message.emails]
    for recipient in message.recipients:
        muted: Collection[str] = ()
        if isinstance(recipient, Person):
            muted = message.muted.get(recipient, ())
            routes.append(Route(INBOX, str(recipient.pk), recipient))
        if recipient.email and EMAIL not in muted:
            routes.append(Route(EMAIL, recipient.email.lower(), recipient))
        if APPRISE not in muted:
            routes += [Route(a.channel, str(a.pk), recipient) for a in pagers.get(recipient, ())]
    only = EMAIL if message.secret else message.only
    once_each = {
        (route.channel, route.address): route
        for route in routes
        if only in ("", route.channel) and (route.channel != EMAIL or settings.MAIL_SERVER)
    }
    return list(once_each.values())


def _deliveries(
    message: Message, notice_id: int, routes: list[Route], now: datetime
) -> Iterator[Delivery]:
    awaited = _create_acknowledgments(message, notice_id, routes) if message.critical_at else {}
    topic = topic_of(Notice(key=message.key))
    for channel, address, recipient in routes:
        delivery = Delivery(
            notice_id=notice_id,
            channel=channel,
            address=address,
            person=recipient if isinstance(recipient, Person) else None,
            acknowledgment=awaited.get(recipient),
            priority=Priority.CRITICAL if message.critical_at else topic.priority,
            next_attempt_at=now,
        )
        if channel == INBOX:  # the inbox is this table, so storing the row delivers it
            delivery.state, delivery.sent_at = Delivery.State.SENT, now
        yield delivery


def _create_acknowledgments(
    message: Message, notice_id: int, routes: list[Route]
) -> dict[Recipient | None, Acknowledgment]:
    reached = {route.recipient for route in routes}
    mailed = {route.address for route in routes if route.channel == EMAIL}
    awaited = Acknowledgment.objects.bulk_create(
        Acknowledgment(notice_id=notice_id, person=recipient)
        if isinstance(recipient, Person)
        else Acknowledgment(notice_id=notice_id, agency=recipient)
        for recipient in message.recipients
        # An agency that two regions list gets one mail, and so can give only one answer.
        if recipient in reached or recipient.email not in mailed
    )
    return {each.person or each.agency: each for each in awaited}
