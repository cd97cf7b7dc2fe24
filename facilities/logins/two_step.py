"""Who must use two-step login, and turning it on and off."""

from datetime import datetime

from allauth.mfa.models import Authenticator
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest

from facilities.access import Actor, actor_of, person_of
from facilities.logins import throttle
from facilities.logins.audit import log_login_event
from facilities.models import Person, Region

_OWED = "owes_two_step"


def is_required(actor: Actor) -> bool:
    """Return whether the actor needs two-step login. Any region's rule binds an administrator."""
    if actor.unrestricted:
        return Region.objects.filter(requires_two_step=True).exists()
    places = (grant.place for grant in actor.grants)
    return any((p if isinstance(p, Region) else p.region).needs_two_step for p in places)


def must_set_up(request: HttpRequest) -> bool:
    """Return whether the person must set up two-step login first. It is cached on the request."""
    if _OWED not in vars(request):
        has_it = person_of(request).has_two_step
        vars(request)[_OWED] = not has_it and is_required(actor_of(request))
    return bool(vars(request)[_OWED])


@transaction.atomic
def record_added(*, person: Person, now: datetime) -> None:
    _switch(person, on=True)
    log_login_event(
        Actor(person, "page"), person, "two_step.added", f"{person} set up two-step login", now
    )


@transaction.atomic
def remove(*, actor: Actor, person: Person, now: datetime) -> None:
    """Delete the person's authenticator and recovery codes, and end their sessions.

    Where two-step login is required, they must set it up again.
    """
    if person != actor.person and not actor.manages(person):
        raise PermissionDenied(f"{person} holds a role that you do not manage.")
    if not Authenticator.objects.filter(user=person).delete()[0]:
        raise ValidationError(f"{person} has not set up two-step login.")
    _switch(person, on=False)
    throttle.reset_attempts(throttle.code_limits(person))
    summary = (
        f"{'Turned off' if person == actor.person else 'Reset'} the two-step login of {person}"
    )
    log_login_event(actor, person, "two_step.removed", summary, now)


def _switch(person: Person, *, on: bool) -> None:
    """Set whether the person has two-step login, and end all their sessions.

    One session may be on a lost phone, or may never have given a code.
    """
    Person.objects.filter(pk=person.pk).update(has_two_step=on, login_round=F("login_round") + 1)
    person.refresh_from_db(fields=["has_two_step", "login_round"])
