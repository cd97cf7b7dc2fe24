"""Links on which a wall display runs for days, with nobody logged in."""

import secrets
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import reverse

from facilities import journal
from facilities.access import Actor
from facilities.db.idempotency import digest
from facilities.models import Facility, Place, at_place
from facilities.roles import Permission
from regional.models import Display


@transaction.atomic
def add_display(*, actor: Actor, place: Place, name: str, now: datetime) -> str:
    """Create a display link and return its URL, which cannot be shown again."""
    actor.require(permission_to_manage(place), place)
    key = secrets.token_hex(20)
    display = Display(name=name, key_hash=digest(key), created_at=now, **at_place(place))
    display.clean_fields(exclude=["facility", "region", "revoked_at"])
    display.save()
    journal.log(actor, place, "display.added", f"Made the display link “{name}”", {}, now)
    return settings.SURGEBOARD_URL + reverse("display", args=[key])


@transaction.atomic
def revoke_display(*, actor: Actor, display: Display, now: datetime) -> None:
    actor.require(permission_to_manage(display.place), display.place)
    if Display.objects.filter(pk=display.pk, revoked_at=None).update(revoked_at=now):
        summary = f"Revoked the display link “{display}”"
        journal.log(actor, display.place, "display.revoked", summary, {}, now)


def permission_to_manage(place: Place) -> Permission:
    return Permission.PLAN_BEDS if isinstance(place, Facility) else Permission.MANAGE


def display_for(key: str) -> Display:
    working = (
        Display.objects.filter(revoked_at=None)
        .exclude(facility__active=False)
        .select_related("region", "facility__region")
    )
    return get_object_or_404(working, key_hash=digest(key))
