"""Issuing and revoking API tokens."""

from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.template.defaultfilters import pluralize
from knox.models import AuthToken

from facilities.access import Actor
from facilities.models import ApiToken, Person
from facilities.services.people import log_person_change

MAX_DAYS = 3650


@transaction.atomic
def issue_token(
    *,
    actor: Actor,
    person: Person,
    name: str,
    now: datetime,
    read_only: bool = False,
    days: int | None = None,
) -> str:
    """Return a new API token. Only its hash is stored, so it cannot be shown again."""
    if actor.person not in (None, person):
        raise PermissionDenied("People make their own tokens.")
    if not person.is_active:
        raise ValidationError(f"{person} has been deactivated.")
    if days is not None and not 1 <= days <= MAX_DAYS:
        raise ValidationError({"days": f"A token lasts from 1 to {MAX_DAYS:,} days."})
    hashed, secret = AuthToken.objects.create(user=person)
    if days:
        hashed.expiry = now + timedelta(days=days)
        hashed.save(update_fields=["expiry"])
    token = ApiToken(person=person, hashed=hashed, name=name, read_only=read_only)
    token.clean_fields()
    token.save()
    summary = f"Made the {'read-only ' if read_only else ''}API token “{name}” for {person}"
    if days:
        summary += f", to last {days:,} day{pluralize(days)}"
    log_person_change(actor, person, "token.issued", summary, now)
    return str(secret)


@transaction.atomic
def revoke_token(*, actor: Actor, token: ApiToken, now: datetime) -> None:
    require_revocable(actor, token)
    summary = f"Revoked the API token “{token}” of {token.person}"
    log_person_change(actor, token.person, "token.revoked", summary, now)
    token.hashed.delete()


def require_revocable(actor: Actor, token: ApiToken) -> None:
    if token.person != actor.person and not actor.manages(token.person):
        raise PermissionDenied("This token belongs to someone whom you do not manage.")
