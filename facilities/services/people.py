"""Inviting people, and giving and taking away their roles."""

from copy import copy
from datetime import datetime

from allauth.account.models import EmailAddress
from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import Q
from django.template.loader import render_to_string
from knox.models import AuthToken

from facilities import journal
from facilities.access import Actor
from facilities.accounts import set_password_link
from facilities.models import Facility, Grant, Person, Place, at_place
from facilities.roles import Permission, Role
from facilities.services.changes import apply_changes, name_fields

_TURN = "people"  # two people must not both find a username free


@transaction.atomic
def invite(
    *,
    actor: Actor,
    place: Place,
    role: Role,
    username: str,
    now: datetime,
    email: str = "",
    full_name: str = "",
    administrator: bool = False,
) -> Person:
    """Give a role to a person, who is created if new, and sent a link if they have no password."""
    _require_grantable(actor, role, place)
    journal.take_turn(_TURN)
    username, email = username.lower(), email.lower()
    known = _find(actor, username=username, email=email)
    person = known or add_person(username=username, email=email, full_name=full_name)
    if not person.is_active:
        raise ValidationError(f"{person} has been deactivated. Reactivate them first.")
    if known and email and not person.email:
        change_person(actor=actor, person=person, email=email, now=now)

    where = at_place(place)
    _, granted = Grant.objects.get_or_create(person=person, role=role.key, **where)
    if granted:
        summary = f"Made {person} a {role.label.lower()}"
        _note(actor, person, place, "role.granted", summary, now, role=role.key)
    if administrator:
        make_administrator(actor=actor, person=person, now=now)
    # A change of roles voids a link, so this comes last, and replaces an invitation still unused.
    if (granted or administrator) and person.email and not person.has_usable_password():
        context = {
            "person": person,
            "role": role,
            "place": place,
            "link": set_password_link(person),
            "site": settings.SURGEBOARD_URL,
        }
        body = render_to_string("facilities/invitation.txt", context)
        send_mail(f"Your Surgeboard account for {place}", body, None, [person.email])
    return person


def add_person(*, username: str, email: str, full_name: str) -> Person:
    person = Person(username=username.lower(), email=email.lower(), full_name=full_name)
    person.set_unusable_password()
    _validate(person)
    person.save()
    return person


@transaction.atomic
def revoke_role(*, actor: Actor, grant: Grant, now: datetime) -> None:
    _require_grantable(actor, grant.definition, grant.place)
    if grant.person == actor.person and not actor.unrestricted:
        raise ValidationError("Ask someone else to remove your own role.")
    if Grant.objects.filter(pk=grant.pk).delete()[0]:
        summary = f"Removed {grant.person} as {grant.definition.label.lower()}"
        _note(actor, grant.person, grant.place, "role.revoked", summary, now, role=grant.role)


@transaction.atomic
def change_person(
    *,
    actor: Actor,
    person: Person,
    now: datetime,
    full_name: str | None = None,
    email: str | None = None,
) -> None:
    if person != actor.person:
        _require_manages(actor, person)
    journal.take_turn(_TURN)
    draft = copy(person)  # a page that shows the refusal still shows who is logged in
    given = {"full_name": full_name, "email": email and email.lower()}
    changed = apply_changes(draft, {k: value for k, value in given.items() if value is not None})
    if not changed:
        return
    _validate(draft)
    draft.save(update_fields=list(changed))
    person.refresh_from_db(fields=list(changed))
    # Allauth keeps its own copy, through which the old address could still reset the password.
    EmailAddress.objects.filter(user=person).exclude(email=person.email).delete()
    summary = f"Changed the {name_fields(changed)} of {person}"
    note_about(actor, person, "person.changed", summary, now, **changed)


@transaction.atomic
def set_active(*, actor: Actor, person: Person, active: bool, now: datetime) -> None:
    """Deactivating someone ends their logins and tokens at once, and keeps their history."""
    _require_manages(actor, person)
    if person == actor.person:
        raise ValidationError("You cannot deactivate yourself.")
    if person.is_active == active:
        return
    person.is_active = active
    if not active:
        # A new password hash ends every session, so none comes back if the person does.
        person.set_unusable_password()
        AuthToken.objects.filter(user=person).delete()
    person.save(update_fields=["is_active", "password"])
    verb = "reactivated" if active else "deactivated"
    note_about(actor, person, f"person.{verb}", f"{verb.capitalize()} {person}", now)


@transaction.atomic
def make_administrator(*, actor: Actor, person: Person, now: datetime) -> None:
    actor.require_administrator()
    if not person.is_superuser:
        person.is_superuser = True
        person.save(update_fields=["is_superuser"])
        note_about(actor, person, "person.promoted", f"Made {person} a site administrator", now)


@transaction.atomic
def remove_administrator(*, actor: Actor, person: Person, now: datetime) -> None:
    actor.require_administrator()
    if person == actor.person:
        raise ValidationError("Ask another administrator to remove you.")
    if person.is_superuser:
        person.is_superuser = False
        person.save(update_fields=["is_superuser"])
        note_about(actor, person, "person.demoted", f"Removed {person} as site administrator", now)


@transaction.atomic
def make_password_link(*, actor: Actor, person: Person, now: datetime) -> str:
    _require_manages(actor, person)
    note_about(actor, person, "person.link_made", f"Made a password link for {person}", now)
    return set_password_link(person)


def _find(actor: Actor, *, username: str, email: str) -> Person | None:
    """The person meant, if they exist, and never a stranger who has the same username."""
    by_email = Person.objects.filter(email__iexact=email).first() if email else None
    by_name = Person.objects.filter(username__iexact=username).first()
    if by_email:
        if by_email != by_name and username != email:
            raise ValidationError({"email": "This email belongs to someone with another username."})
        return by_email
    if by_name and email and by_name.email:
        raise ValidationError({"username": "This username belongs to someone with another email."})
    if by_name and not actor.manages(by_name):
        raise ValidationError({"username": "This username is taken. Choose another."})
    return by_name


def _validate(person: Person) -> None:
    person.clean_fields()
    if _logs_in_another(person.username, person):
        raise ValidationError({"username": "This username is taken. Choose another."})
    if person.email and _logs_in_another(person.email, person):
        raise ValidationError({"email": "Someone else has this email."})


def _logs_in_another(login: str, person: Person) -> bool:
    """People log in by username or by email, so one person's cannot be another's of either kind."""
    others = Person.objects.exclude(pk=person.pk)
    return others.filter(Q(username__iexact=login) | Q(email__iexact=login)).exists()


def _require_grantable(actor: Actor, role: Role, place: Place) -> None:
    if not (role.at_facility if isinstance(place, Facility) else role.at_region):
        where = "facility" if role.at_facility else "region"
        raise ValidationError({"role": f"The {role.key} role is held at a {where}."})
    actor.require(Permission.MANAGE, place)
    if role not in actor.grantable_roles(place):
        raise PermissionDenied("Nobody gives or takes away a role above their own.")


def _require_manages(actor: Actor, person: Person) -> None:
    if not actor.manages(person):
        raise PermissionDenied(f"{person} holds a role that you do not manage.")


def _note(
    actor: Actor,
    person: Person,
    place: Place | None,
    action: str,
    summary: str,
    now: datetime,
    **data: object,
) -> None:
    data = {"username": person.username, **data}
    journal.write(
        journal.entry(actor=actor, place=place, action=action, summary=summary, data=data, now=now)
    )


def note_about(
    actor: Actor, person: Person, action: str, summary: str, now: datetime, **data: object
) -> None:
    """A change to a person goes in the journal of each place where they hold a role."""
    places = dict.fromkeys(grant.place for grant in Actor(person, actor.via).grants)
    # Each entry restamps its facility. Taken one by one, those locks could deadlock with an import.
    journal.lock(place.pk for place in places if isinstance(place, Facility))
    for place in places or [None]:
        _note(actor, person, place, action, summary, now, **data)
