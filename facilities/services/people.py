"""People's accounts, and giving and taking away their roles."""

from copy import copy
from datetime import datetime

from allauth.account.models import EmailAddress
from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F
from knox.models import AuthToken

from facilities import journal
from facilities.access import Actor, current_or_former_roles
from facilities.db import locks
from facilities.models import Facility, FormerRole, Grant, JournalCursor, Person, Place, at_place
from facilities.queries import people_by_login_name
from facilities.roles import Permission, Role
from facilities.services import account_emails
from facilities.services.changes import apply_changes, name_fields
from facilities.services.password_links import set_password_link

_LOCK = "people"
# Codes of validation errors. `same_person` overrides the first.
MAY_BE_ANOTHER, TAKEN = "may_be_another", "taken"


@transaction.atomic
def add_with_role(
    *,
    actor: Actor,
    place: Place,
    role: Role,
    username: str,
    now: datetime,
    email: str = "",
    full_name: str = "",
    administrator: bool = False,
    same_person: bool = False,
) -> Person:
    """Give a role at once to a person, who is created if new, and mailed a link if they need one.

    This is the operator's way. Pages use `invitations`, where the person is asked. An existing
    account must be in the actor's reach, and must fit the email and name unless `same_person`
    vouches for it. Only then does an account with no email take the one given.
    """
    lock_people()
    require_grantable(actor, role, place)
    username, email = username.lower(), email.lower()
    person = _find(actor, place, username=username, email=email)
    if person and not same_person:
        _require_fit(person, email=email, full_name=full_name)
    person = person or add_person(username=username, email=email, full_name=full_name)
    if email and not person.email:
        change_person(actor=actor, person=person, email=email, now=now)
    granted = add_role(actor, person, role, place, now)
    if administrator:
        make_administrator(actor=actor, person=person, now=now)
    if granted or administrator:
        account_emails.mail_first_link(person, role, place)
    return person


@transaction.atomic
def give_role(*, actor: Actor, person: Person, role: Role, place: Place, now: datetime) -> None:
    """Give another role to someone in the actor's reach. Nothing else about them changes."""
    lock_people()
    require_grantable(actor, role, place)
    person.refresh_from_db()
    if not actor.may_give_at_once(person, place):
        raise ValidationError("This person has left your reach, so invite them again to ask them.")
    if add_role(actor, person, role, place, now):
        account_emails.mail_first_link(person, role, place)


def add_role(actor: Actor, person: Person, role: Role, place: Place, now: datetime) -> bool:
    """Store a role, and return whether it is new.

    The caller has called `lock_people`, and has checked the actor's permission.
    """
    _require_active(person)
    _, granted = Grant.objects.get_or_create(person=person, role=role.key, **at_place(place))
    if granted:
        summary = f"Made {person} a {role.label.lower()}"
        _log(actor, person, place, "role.granted", summary, now, role=role.key)
    return granted


def lock_people() -> None:
    """Take the lock that serializes changes to people, until the transaction ends.

    Two changes must not both find a username free, or that a person has another role left.
    """
    journal.lock_cursor(_LOCK)


def people_lock_row() -> JournalCursor:
    """Return the row that `lock_people` locks, for a form to pass to `rely_on`."""
    return JournalCursor(name=_LOCK)


def add_person(*, username: str, email: str, full_name: str) -> Person:
    person = Person(username=username.lower(), email=email.lower(), full_name=full_name)
    person.set_unusable_password()
    _validate(person)
    person.save()
    return person


@transaction.atomic
def revoke_role(*, actor: Actor, grant: Grant, now: datetime) -> None:
    """Remove a role from a person.

    Someone who loses their last role is logged out, and stays with that role's managers.
    """
    lock_people()
    require_grantable(actor, grant.definition, grant.place)
    if grant.person == actor.person and not actor.unrestricted:
        raise ValidationError("Ask someone else to remove your own role.")
    if not Grant.objects.filter(pk=grant.pk).delete()[0]:
        return
    summary = f"Removed {grant.person} as {grant.definition.label.lower()}"
    _log(actor, grant.person, grant.place, "role.revoked", summary, now, role=grant.role)
    if not Grant.objects.filter(person=grant.person).exists():
        last = {"role": grant.role, "facility": grant.facility, "region": grant.region}
        FormerRole.objects.update_or_create(person=grant.person, defaults=last | {"ended_at": now})
        _end_logins_if_no_role(grant.person)


@transaction.atomic
def change_person(
    *,
    actor: Actor,
    person: Person,
    now: datetime,
    full_name: str | None = None,
    email: str | None = None,
) -> None:
    lock_people()
    if person != actor.person:
        require_manages(actor, person)
    old_email = person.email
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
    log_person_change(actor, person, "person.changed", summary, now, **changed)
    if "email" in changed and old_email and person.last_login:
        account_emails.mail_old_address(person, old_email, actor.person)


@transaction.atomic
def set_active(*, actor: Actor, person: Person, active: bool, now: datetime) -> None:
    """Reactivate or deactivate a person.

    Deactivating someone ends their logins and tokens at once, and keeps their history.
    """
    lock_people()
    person.refresh_from_db(fields=["is_active", "is_superuser", "password"])
    require_manages(actor, person)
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
    log_person_change(actor, person, f"person.{verb}", f"{verb.capitalize()} {person}", now)


@transaction.atomic
def make_administrator(*, actor: Actor, person: Person, now: datetime) -> None:
    actor.require_administrator()
    if not person.is_superuser:
        person.is_superuser = True
        person.save(update_fields=["is_superuser"])
        log_person_change(
            actor, person, "person.promoted", f"Made {person} a site administrator", now
        )


@transaction.atomic
def remove_administrator(*, actor: Actor, person: Person, now: datetime) -> None:
    lock_people()
    actor.require_administrator()
    if person == actor.person:
        raise ValidationError("Ask another administrator to remove you.")
    if person.is_superuser:
        person.is_superuser = False
        person.save(update_fields=["is_superuser"])
        log_person_change(
            actor, person, "person.demoted", f"Removed {person} as site administrator", now
        )
        _end_logins_if_no_role(person)


@transaction.atomic
def make_password_link(*, actor: Actor, person: Person, now: datetime) -> str:
    require_manages(actor, person)
    _require_active(person)
    log_person_change(actor, person, "person.link_made", f"Made a password link for {person}", now)
    return set_password_link(person, actor)


@transaction.atomic
def mail_password_link(*, actor: Actor, person: Person, now: datetime) -> None:
    require_manages(actor, person)
    _require_active(person)
    if not (settings.MAIL_SERVER and person.email):
        raise ValidationError(f"No email can be sent to {person}. Make a link to pass on.")
    log_person_change(
        actor, person, "person.link_made", f"Emailed a password link to {person}", now
    )
    account_emails.mail_link(person, "Choose your Surgeboard password")


def _end_logins_if_no_role(person: Person) -> None:
    """End the sessions and delete the tokens of a person who has no role left.

    A token or a login left behind would otherwise gain whatever role the person gets next.
    """
    idle = Person.objects.filter(pk=person.pk, grants=None, is_superuser=False)
    if idle.update(login_round=F("login_round") + 1):
        AuthToken.objects.filter(user=person).delete()


def _find(actor: Actor, place: Place, *, username: str, email: str) -> Person | None:
    """Return the existing person with this username or email, if any.

    For someone out of the actor's reach, the error reveals only that the name is taken.
    """
    by_email = Person.objects.filter(email__iexact=email).first() if email else None
    by_name = Person.objects.filter(username__iexact=username).first()
    if by_name and not actor.may_give_at_once(by_name, place):
        raise _taken("username")
    if by_email and not actor.may_give_at_once(by_email, place):
        raise _taken("email")
    if by_email:
        if by_email != by_name and username != email:
            raise ValidationError({"email": "This email belongs to someone with another username."})
        return by_email
    if by_name and email and by_name.email:
        raise ValidationError({"username": "This username belongs to someone with another email."})
    return by_name


def _require_fit(person: Person, *, email: str, full_name: str) -> None:
    """Raise `ValidationError` unless the account fits the given email or full name.

    A username alone does not show that the account is the invited person's.
    """
    given, held = (name.casefold().split() for name in (full_name, person.full_name))
    if email and email in (person.email.lower(), person.username.lower()):
        return
    if given and held and given != held:
        said = f"This username belongs to {person}, not to {full_name}."
    elif email and not (given and held):
        said = f"This username belongs to {person}, who has no email."
    else:
        return
    raise ValidationError({"username": ValidationError(said, code=MAY_BE_ANOTHER)})


def _validate(person: Person) -> None:
    person.clean_fields()
    if _logs_in_another(person.username, person):
        raise _taken("username")
    if person.email and _logs_in_another(person.email, person):
        raise _taken("email")


def has_code(error: ValidationError, code: str) -> bool:
    refusals = getattr(error, "error_dict", {}).values()
    return any(refusal.code == code for of_field in refusals for refusal in of_field)


def _taken(field: str) -> ValidationError:
    said = {
        "username": "This username is taken. Choose another.",
        "email": "Someone else has this email.",
    }
    return ValidationError({field: ValidationError(said[field], code=TAKEN)})


def _logs_in_another(login: str, person: Person) -> bool:
    return Person.objects.exclude(pk=person.pk).filter(people_by_login_name(login)).exists()


def require_grantable(actor: Actor, role: Role, place: Place) -> None:
    if not (role.at_facility if isinstance(place, Facility) else role.at_region):
        where = "facility" if role.at_facility else "region"
        raise ValidationError({"role": f"The {role.key} role is held at a {where}."})
    actor.require(Permission.MANAGE, place)
    if role not in actor.grantable_roles(place):
        raise PermissionDenied("Nobody gives or takes away a role above their own.")


def require_manages(actor: Actor, person: Person) -> None:
    if not actor.manages(person):
        raise PermissionDenied(f"{person} holds a role that you do not manage.")


def _require_active(person: Person) -> None:
    if not person.is_active:
        raise ValidationError(f"{person} has been deactivated. Reactivate them first.")


def _log(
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
        journal.build_entry(
            actor=actor, place=place, action=action, summary=summary, data=data, now=now
        )
    )


def log_person_change(
    actor: Actor, person: Person, action: str, summary: str, now: datetime, **data: object
) -> None:
    """Log a change to a person at each place where they hold a role, or last held one."""
    places = dict.fromkeys(grant.place for grant in current_or_former_roles(person))
    # Each entry restamps its facility. Taken one by one, those locks could deadlock with an import.
    locks.lock_facilities(place.pk for place in places if isinstance(place, Facility))
    for place in places or [None]:
        _log(actor, person, place, action, summary, now, **data)
