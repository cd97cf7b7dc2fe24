"""Adding, pausing, resuming, testing and removing webhooks, and rotating their secrets."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404

from alerts.models import Delivery, Webhook
from alerts.services.recipients import TESTS_AN_HOUR
from alerts.services.sending import Message, send
from alerts.webhooks import pushes, queries, ssrf_guard
from alerts.webhooks.signing import new_secret
from facilities import journal
from facilities.access import Actor
from facilities.changes.actions import KINDS
from facilities.db import locks
from facilities.models import Person, Place, at_place
from facilities.roles import Permission

MOST_AT_A_PLACE = 10
OLD_SECRET_LASTS = timedelta(hours=24)


def add_webhook(
    *,
    actor: Actor,
    place: Place,
    name: str,
    url: str,
    kinds: Sequence[str],
    now: datetime,
    position: int | None = None,
) -> Webhook:
    """Add a webhook, which is sent the changes that follow `position` in the journal.

    The default is the newest position. A caller that is in a transaction must read that beforehand,
    outside the transaction, and pass it in.
    """
    actor.require(Permission.MANAGE, place)
    try:
        ssrf_guard.target_of(url, settings.WEBHOOK_ALLOWED_NETWORKS)
    except ssrf_guard.ForbiddenError as error:
        raise ValidationError({"url": str(error)}) from None
    if not kinds or set(kinds) - {kind.key for kind in KINDS}:
        raise ValidationError({"kinds": "Choose at least one kind of change from the list."})
    webhook = Webhook(
        owner=_person(actor),
        name=name,
        url=url,
        kinds=list(kinds),
        secret=new_secret(),
        # Reading the position takes a lock, so it is done before any other is held.
        position=journal.newest_position() if position is None else position,
        **at_place(place),
    )
    webhook.clean_fields(
        exclude=["facility", "region", "old_secret_until", "failing_since", "delivered_at"]
    )
    with transaction.atomic():
        journal.lock_cursor("webhooks")
        others = queries.webhooks_at(place)
        if others.filter(url=url).exists():
            raise ValidationError({"url": f"{place} already has a webhook with this address."})
        if others.count() >= MOST_AT_A_PLACE:
            raise ValidationError(f"{place} can have {MOST_AT_A_PLACE} webhooks. Remove one first.")
        webhook.save()
        _log(actor, webhook, "webhook.added", "Added", now)
    return webhook


@transaction.atomic
def rotate_secret(*, actor: Actor, webhook: Webhook, seen: str, now: datetime) -> Webhook:
    """Replace the signing secret. The old one also signs messages for `OLD_SECRET_LASTS`.

    `seen` is the count of rotations that the page showed. It keeps a reloaded page from retiring
    the secret that the receiver still uses.
    """
    webhook = _lock(actor, webhook)
    if seen != str(webhook.rotations):
        raise ValidationError("The secret has been replaced already. It cannot be shown again.")
    webhook.old_secret, webhook.old_secret_until = webhook.secret, now + OLD_SECRET_LASTS
    webhook.secret, webhook.rotations = new_secret(), webhook.rotations + 1
    webhook.save()
    _log(actor, webhook, "webhook.rotated", "Replaced the secret of", now)
    return webhook


@transaction.atomic
def pause(*, actor: Actor, webhook: Webhook, because: str, now: datetime) -> None:
    webhook = _lock(actor, webhook)
    if webhook.paused_because:
        return
    webhook.paused_because = because
    webhook.save()
    waiting = Delivery.objects.filter(channel=webhook.channel, state=Delivery.State.WAITING)
    waiting.update(state=Delivery.State.FAILED, leased_until=None)
    _log(actor, webhook, "webhook.paused", "Paused", now)
    if actor.person is None:
        subject = f"{webhook.place}: the webhook “{webhook}” has stopped"
        message = Message(
            key=f"webhook.paused:{webhook.pk}:{now.isoformat()}",
            subject=subject,
            body=f"{subject}. {because} It gets no changes until someone resumes it.",
            link=webhook.get_absolute_url(),
            link_text="See its log",
            people=queries.people_to_notify(webhook),
        )
        send(messages=[message], now=now)


@transaction.atomic
def resume(*, actor: Actor, webhook: Webhook, now: datetime) -> None:
    """Resume a paused webhook from where it stopped. The actor becomes its owner."""
    webhook = _lock(actor, webhook)
    if not webhook.paused_because:
        return
    webhook.owner, webhook.paused_because, webhook.failing_since = _person(actor), "", None
    webhook.save()
    pushes.retry_pushes(webhook, pushes.undelivered(webhook).filter(push__test=False), now)
    _log(actor, webhook, "webhook.resumed", "Resumed", now)


@transaction.atomic
def remove_webhook(*, actor: Actor, webhook: Webhook, now: datetime) -> None:
    webhook = _lock(actor, webhook)
    _log(actor, webhook, "webhook.removed", "Removed", now)
    pushes.delete_pushes(webhook.pushes.values_list("delivery__notice", flat=True))
    webhook.delete()


@transaction.atomic
def send_test(*, actor: Actor, webhook: Webhook, now: datetime) -> None:
    webhook = _lock_running(actor, webhook)
    since = now - timedelta(hours=1)
    recent = webhook.pushes.filter(test=True, delivery__notice__created_at__gt=since)
    if recent.count() >= TESTS_AN_HOUR:
        raise ValidationError(f"It can get {TESTS_AN_HOUR} tests in an hour. Try again later.")
    pushes.enqueue(webhook, [], now)


@transaction.atomic
def retry(*, actor: Actor, webhook: Webhook, now: datetime) -> None:
    webhook = _lock_running(actor, webhook)
    if not pushes.retry_pushes(webhook, pushes.undelivered(webhook).filter(push__test=False), now):
        raise ValidationError("Nothing is waiting.")


def _lock(actor: Actor, webhook: Webhook) -> Webhook:
    actor.require(Permission.MANAGE, webhook.place)
    # Lock the facility before the webhook, since the journal entry will need that lock.
    locks.lock_facilities([webhook.facility_id] if webhook.facility_id else [])
    return get_object_or_404(Webhook.objects.select_for_update(), pk=webhook.pk)


def _lock_running(actor: Actor, webhook: Webhook) -> Webhook:
    webhook = _lock(actor, webhook)
    if webhook.paused_because:
        raise ValidationError(f"{webhook} is paused. Resume it first.")
    return webhook


def _person(actor: Actor) -> Person:
    if actor.person is None:
        raise PermissionDenied("A webhook belongs to a person, whose role decides what it gets.")
    return actor.person


def _log(actor: Actor, webhook: Webhook, action: str, did: str, now: datetime) -> None:
    summary = f"{did} the webhook “{webhook}”"
    journal.log(actor, webhook.place, action, summary, {"id": webhook.pk}, now)
