"""Matches a single sign-on identity to a person. It creates nobody, and gives no role."""

from datetime import datetime

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F

from facilities import journal
from facilities.access import Actor
from facilities.logins.audit import log_login_event
from facilities.logins.oidc import Identity
from facilities.models import Person

_LOCK = "identities"  # two first logins must not both find a person unlinked


@transaction.atomic
def person_for(*, identity: Identity, now: datetime) -> Person | None:
    """Return the active person with this identity, linking them to it on their first sign-on.

    The first match is by verified email, and later ones are by subject, since emails get
    reassigned.
    """
    journal.lock_cursor(_LOCK)
    key = f"{identity.issuer} {identity.subject}"
    if linked := Person.objects.filter(sso_identity=key).first():
        return linked if linked.is_active else None
    # Outside ASCII, two different addresses can be the same in lower case.
    if not identity.verified_email or not identity.verified_email.isascii():
        return None
    unlinked = Person.objects.exclude(sso_identity__startswith=f"{identity.issuer} ")
    person = unlinked.filter(is_active=True, email=identity.verified_email.lower()).first()
    if person:
        person.sso_identity = key
        person.save(update_fields=["sso_identity"])
        summary = f"Linked {person} to single sign-on"
        log_login_event(
            Actor(person, "page"), person, "sso.linked", summary, now, issuer=identity.issuer
        )
    return person


@transaction.atomic
def unlink(*, actor: Actor, person: Person, now: datetime) -> None:
    """Unlink a person from single sign-on, and end their sessions.

    Their next single sign-on is matched by email again.
    """
    if not actor.manages(person):
        raise PermissionDenied(f"{person} holds a role that you do not manage.")
    linked = Person.objects.filter(pk=person.pk).exclude(sso_identity="")
    if not linked.update(sso_identity="", login_round=F("login_round") + 1):
        raise ValidationError(f"{person} is not linked to single sign-on.")
    log_login_event(actor, person, "sso.unlinked", f"Unlinked {person} from single sign-on", now)
