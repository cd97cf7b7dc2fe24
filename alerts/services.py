"""Putting messages in the outbox."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.conf import settings
from django.db import transaction

from alerts.models import EMAIL, INBOX, Delivery, Notice
from alerts.queries import inbox
from facilities.models import Person
from facilities.queueing import queue_on_commit


@dataclass(frozen=True)
class Message:
    key: str
    subject: str
    body: str
    link: str = ""
    link_text: str = ""
    people: Sequence[Person] = ()  # each gets it in their inbox, and by email if they have one
    emails: Sequence[str] = ()  # addresses of those who have no account
    secret: bool = False  # goes by email alone, and is erased once it has gone


def unsent(keys: Iterable[str]) -> set[str]:
    """The keys that no message has used yet. A sweep writes only those messages."""
    wanted = set(keys)
    return wanted - set(Notice.objects.filter(key__in=wanted).values_list("key", flat=True))


@transaction.atomic
def send(*, messages: Iterable[Message], now: datetime) -> None:
    """Store messages in the caller's transaction. One whose key is in use adds nothing."""
    by_key = {m.key: m for m in messages if _inboxes(m) or _addresses(m)}
    # In key order, so that two sweeps wait for each other and cannot deadlock.
    addressed = [by_key[key] for key in sorted(unsent(by_key))]
    if not addressed:
        return
    Notice.objects.bulk_create(
        (
            Notice(
                key=message.key,
                subject=" ".join(message.subject.split()),
                body=message.body,
                link=message.link,
                link_text=message.link_text,
                secret=message.secret,
                created_at=now,
            )
            for message in addressed
        ),
        ignore_conflicts=True,
        batch_size=1000,
    )
    stored = Notice.objects.filter(key__in=[message.key for message in addressed])
    ids = dict(stored.values_list("key", "pk"))
    deliveries = [d for message in addressed for d in _deliveries(message, ids[message.key], now)]
    Delivery.objects.bulk_create(deliveries, ignore_conflicts=True, batch_size=1000)
    for channel in {delivery.channel for delivery in deliveries} - {INBOX}:
        queue_on_commit("alerts.tasks.deliver", channel)


def mark_read(*, person: Person, delivery_ids: Iterable[int], now: datetime) -> None:
    inbox(person).filter(pk__in=delivery_ids, read_at=None).update(read_at=now)


def _deliveries(message: Message, notice_id: int, now: datetime) -> Iterator[Delivery]:
    common = {"notice_id": notice_id, "next_attempt_at": now}
    for person in _inboxes(message):
        # The inbox is this table, so storing the row delivers it.
        yield Delivery(
            channel=INBOX,
            address=str(person.pk),
            person=person,
            state=Delivery.State.SENT,
            sent_at=now,
            **common,
        )
    for address, owner in _addresses(message).items():
        yield Delivery(channel=EMAIL, address=address, person=owner, **common)


def _inboxes(message: Message) -> Sequence[Person]:
    return () if message.secret else message.people


def _addresses(message: Message) -> dict[str, Person | None]:
    if not settings.MAIL_SERVER:
        return {}
    addresses: dict[str, Person | None] = dict.fromkeys(map(str.lower, message.emails))
    return addresses | {person.email: person for person in message.people if person.email}
