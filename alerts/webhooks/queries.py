"""Queries for webhooks, their logs and their owners."""

from django.db.models import Q, QuerySet

from alerts.models import Push, Webhook
from facilities.access import Actor
from facilities.models import Person, Place, at_place
from facilities.roles import ROLES, Permission


def webhooks_at(place: Place) -> QuerySet[Webhook]:
    at = Q(**at_place(place))
    return Webhook.objects.filter(at).select_related("owner")


def managed_by(actor: Actor) -> QuerySet[Webhook]:
    return Webhook.objects.filter(
        Q(facility__in=actor.facilities(Permission.MANAGE))
        | Q(region__in=actor.regions(Permission.MANAGE))
    )


def log_of(webhook: Webhook) -> QuerySet[Push]:
    found = webhook.pushes.select_related("delivery__notice").defer("delivery__notice__body")
    return found.prefetch_related("attempts").order_by("-id")


def reader_for(webhook: Webhook) -> Actor | None:
    """Return the webhook's owner as an actor, or None if they are inactive or lost the role."""
    owner = Actor(webhook.owner, "system")
    return (
        owner if webhook.owner.is_active and owner.may(Permission.MANAGE, webhook.place) else None
    )


def people_to_notify(webhook: Webhook) -> list[Person]:
    """Return whom to tell that a webhook has stopped: its owner, or else the place's managers."""
    if reader_for(webhook):
        return [webhook.owner]
    managing = [role.key for role in ROLES.values() if Permission.MANAGE in role.permissions]
    held = webhook.place.grants.filter(role__in=managing, person__is_active=True)
    return [grant.person for grant in held.select_related("person")]
