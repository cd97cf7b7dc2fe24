"""Saving and removing a person's subscriptions."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from django.db import transaction

from alerts.models import Subscription
from facilities import journal
from facilities.access import Actor
from facilities.models import Place, at_place
from facilities.roles import Permission


@transaction.atomic
def subscribe(
    *, actor: Actor, place: Place, levels: Mapping[str, int], muted: Sequence[str], now: datetime
) -> None:
    actor.require(Permission.VIEW_STATUS, place)
    chosen = {"levels": dict(levels), "muted": list(muted)}
    Subscription.objects.update_or_create(**_lookup(actor, place), defaults=chosen)
    _log(actor, f"Chose their alerts for {place}", chosen, now)


@transaction.atomic
def unsubscribe(*, actor: Actor, place: Place, now: datetime) -> None:
    """Delete a subscription. Where the person has a role, its defaults apply again."""
    if Subscription.objects.filter(**_lookup(actor, place)).delete()[0]:
        _log(actor, f"Removed their choice of alerts for {place}", {}, now)


def _lookup(actor: Actor, place: Place) -> dict[str, Any]:
    return {"person": actor.person, **at_place(place)}


def _log(actor: Actor, summary: str, data: Mapping[str, object], now: datetime) -> None:
    # It is logged at the person's own place, so a neighbor's supervisor cannot see whom they
    # follow.
    place = actor.grants[0].place if actor.grants else None
    journal.log(actor, place, "alerts.chosen", summary, data, now)
