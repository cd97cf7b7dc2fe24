"""Links on which a wall display runs for days, with nobody logged in."""

import secrets
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import reverse

from facilities import journal
from facilities.access import Actor
from facilities.models import Region
from facilities.once import digest
from facilities.roles import Permission
from regional.models import Display


@transaction.atomic
def add_display(*, actor: Actor, region: Region, name: str, now: datetime) -> str:
    """Return the link, which cannot be shown again."""
    actor.require(Permission.MANAGE, region)
    key = secrets.token_hex(20)
    display = Display(region=region, name=name, key_hash=digest(key), created_at=now)
    display.clean_fields(exclude=["revoked_at"])
    display.save()
    journal.note(actor, region, "display.added", f"Made the display link “{name}”", {}, now)
    return settings.SURGEBOARD_URL + reverse("display", args=[key])


@transaction.atomic
def revoke_display(*, actor: Actor, display: Display, now: datetime) -> None:
    actor.require(Permission.MANAGE, display.region)
    if Display.objects.filter(pk=display.pk, revoked_at=None).update(revoked_at=now):
        summary = f"Revoked the display link “{display}”"
        journal.note(actor, display.region, "display.revoked", summary, {}, now)


def display_for(key: str) -> Display:
    working = Display.objects.filter(revoked_at=None).select_related("region")
    return get_object_or_404(working, key_hash=digest(key))
