"""The last check of a message before it is sent: whether it goes, and with what warning."""

import logging
from collections.abc import Iterable
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from django.utils import timezone

from alerts.models import (
    APPRISE,
    EMAIL,
    WEBHOOK,
    Acknowledgment,
    Agency,
    AppriseAddress,
    Caveat,
    Delivery,
    Notice,
)
from alerts.prefetch import ReminderPrefetch, grants_of
from alerts.queries import superseding_delivery
from alerts.topics import Topic, topic_of
from facilities import wording
from facilities.access import Actor
from facilities.db.outages import is_outage
from facilities.models import Person

logger = logging.getLogger(__name__)

LATE = timedelta(minutes=15)
ACKNOWLEDGED = "It has been acknowledged."
DEACTIVATED = "The account has been deactivated."
AGENCY_REMOVED = "The agency has been removed."

Excused = tuple[Acknowledgment, str]


class UnwantedError(Exception):
    """The message is no longer to be sent. The error says why."""


def review(delivery: Delivery, now: datetime, lookahead: ReminderPrefetch) -> Caveat:
    """Return the warning that the message needs, if any, or raise `UnwantedError`."""
    if delivery.channel.startswith(WEBHOOK):  # its receiver needs every change, in order
        return Caveat()
    try:
        topic, actor = lookahead.read(delivery, now)
        if reason := _wrong_recipient(delivery, topic, actor):
            raise UnwantedError(reason)
        overtaken = _overtaken(delivery, topic, now)
        if overtaken and topic.perishable:
            raise UnwantedError(overtaken)
        return _caveat(delivery, overtaken, _zone(delivery, topic), now)
    except Exception as error:
        # A query that fails for this message alone would fail again, and hold up the channel.
        if isinstance(error, UnwantedError) or is_outage(error):
            raise
        logger.exception("Could not check message %s, so it goes as it was written", delivery.pk)
        return _caveat(delivery, "", ZoneInfo("UTC"), now)


def caveat_of(delivery: Delivery) -> Caveat:
    """Return the warning that `review` gave, or else the one that the message needs now."""
    if delivery.caveat is not None:
        return delivery.caveat
    topic, now = topic_of(delivery.notice), timezone.now()
    return _caveat(delivery, _overtaken(delivery, topic, now), _zone(delivery, topic), now)


def why_not_a_recipient(actor: Actor, topic: Topic) -> str:
    """Return why a person is no longer a recipient of a message, or "" if they still are."""
    if actor.person and not actor.person.is_active:
        return DEACTIVATED
    return "" if topic.is_for(actor) else "Their role has been removed."


def with_waiver_reasons(notices: Iterable[Notice]) -> list[tuple[Notice, list[Excused]]]:
    """Return critical alerts with their acknowledgments, and why any is no longer awaited."""
    notices = list(notices)
    silent = {a.person for n in notices for a in n.acknowledgments.all() if a.person and not a.at}
    actors = {person.pk: Actor(person, "system") for person in silent}
    for pk, grants in grants_of(set(actors)).items():
        actors[pk].grants = grants

    def excuse(awaited: Acknowledgment, topic: Topic) -> str:
        if awaited.at:
            return ""
        if awaited.person_id:
            return why_not_a_recipient(actors[awaited.person_id], topic)
        return "" if awaited.agency and awaited.agency.active else AGENCY_REMOVED

    return [
        (topic.notice, [(each, excuse(each, topic)) for each in topic.notice.acknowledgments.all()])
        for topic in map(topic_of, notices)
    ]


def _wrong_recipient(delivery: Delivery, topic: Topic, actor: Actor) -> str:
    if delivery.acknowledgment and delivery.acknowledgment.at:
        return ACKNOWLEDGED
    if person := delivery.person:
        moved = delivery.channel == EMAIL and delivery.address != person.email.lower()
        reason = why_not_a_recipient(actor, topic)
        return reason or (_readdress(delivery, person) if moved else "")
    if delivery.notice.secret:
        gone = Person.objects.filter(email__iexact=delivery.address, is_active=False)
        return DEACTIVATED if gone.exists() else ""
    if delivery.channel.startswith(APPRISE):
        owners = AppriseAddress.objects.filter(pk=int(delivery.address)).values("agency")
        agencies = Agency.objects.filter(pk__in=owners)
    else:
        agencies = Agency.objects.filter(email=delivery.address)
    listed = set(agencies.values_list("active", flat=True))
    return AGENCY_REMOVED if listed == {False} else ""


def _readdress(delivery: Delivery, person: Person) -> str:
    """Readdress a delivery to the person's new email, or return the reason to drop it.

    A password link is dropped, because it is tied to the old email.
    """
    email = person.email.lower()
    copies = delivery.notice.deliveries.filter(channel=EMAIL, address=email)
    if not email or delivery.notice.secret or copies.exists():
        return "Their email has changed."
    delivery.address = email
    delivery.save(update_fields=["address"])
    return ""


def _overtaken(delivery: Delivery, topic: Topic, now: datetime) -> str:
    if later := superseding_delivery(delivery):
        return f"This has since been replaced by “{later}”."
    if topic.lasts and now - delivery.notice.created_at > topic.lasts:
        return "It is too late to be of use."
    return topic.overtaken(now)


def _zone(delivery: Delivery, topic: Topic) -> ZoneInfo:
    return topic.place.zone if topic.place else Actor(delivery.person, "system").zone


def _caveat(delivery: Delivery, overtaken: str, zone: ZoneInfo, now: datetime) -> Caveat:
    written = delivery.notice.created_at
    if now - written <= LATE:
        return Caveat("Out of date", overtaken, "Out of date") if overtaken else Caveat()
    when = f"This message was written {wording.format_datetime(written, zone)}"
    if overtaken:
        return Caveat("Out of date", f"{overtaken} {when}.", "Out of date")
    local = written.astimezone(zone)
    return Caveat(
        "Delayed",
        f"{when}, and could not be sent until now. Things may have changed since.",
        f"As of {local:%b} {local.day} {wording.format_time(written, zone)}",
    )
