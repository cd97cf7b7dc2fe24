from datetime import datetime

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from knox.models import AuthToken

from facilities.access import Actor
from facilities.models import ApiToken, Person
from facilities.services.people import note_about


@transaction.atomic
def issue_token(*, actor: Actor, person: Person, name: str, now: datetime) -> str:
    """Return a new API token. Only its hash is stored, so it cannot be shown again."""
    if actor.person not in (None, person):
        raise PermissionDenied("People make their own tokens.")
    if not person.is_active:
        raise ValidationError(f"{person} has been deactivated.")
    hashed, secret = AuthToken.objects.create(user=person)
    token = ApiToken(person=person, hashed=hashed, name=name)
    token.clean_fields()
    token.save()
    note_about(actor, person, "token.issued", f"Made the API token “{name}” for {person}", now)
    return str(secret)


@transaction.atomic
def revoke_token(*, actor: Actor, token: ApiToken, now: datetime) -> None:
    if token.person != actor.person and not actor.manages(token.person):
        raise PermissionDenied("This token belongs to someone whom you do not manage.")
    summary = f"Revoked the API token “{token}” of {token.person}"
    note_about(actor, token.person, "token.revoked", summary, now)
    token.hashed.delete()
