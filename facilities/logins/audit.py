"""Journal entries that record logins, failed logins and changes of credentials."""

from datetime import datetime

from allauth.account.adapter import get_adapter
from django.db import transaction
from django.http import HttpRequest

from facilities import journal
from facilities.access import Actor, current_or_former_roles
from facilities.db.bulk_insert import bulk_insert
from facilities.logins import throttle
from facilities.models import Person


@transaction.atomic
def log_login_event(
    actor: Actor, person: Person, action: str, summary: str, now: datetime, **data: object
) -> None:
    """Write an entry at each place where the person holds a role, or last held one.

    No board shows any of this, so no facility is locked or restamped and no follower is woken.
    """
    places = dict.fromkeys(grant.place for grant in current_or_former_roles(person))
    data = {"username": person.username, **data}
    entries = [
        journal.build_entry(
            actor=actor, place=place, action=action, summary=summary, data=data, now=now
        )
        for place in places or [None]
    ]
    for entry in entries:
        entry.on_behalf = False
    bulk_insert(entries)


def log_own_action(
    request: HttpRequest, person: Person, action: str, summary: str, now: datetime
) -> None:
    log_login_event(Actor(person, "page"), person, action, summary, now, address=_address(request))


def log_failure(request: HttpRequest, person: Person, summary: str, now: datetime) -> None:
    """Record a failed login. Anyone can cause these, so only a few are kept."""
    if throttle.allows(throttle.RateLimit(f"failure noted {person.pk}", 3, throttle.HOUR), now):
        log_login_event(
            Actor.system(), person, "login.failed", summary, now, address=_address(request)
        )


def log_lockout(request: HttpRequest, person: Person, now: datetime) -> None:
    if throttle.allows(throttle.RateLimit(f"block noted {person.pk}", 1, throttle.HOUR), now):
        summary = f"Held back logins as {person} after too many failed tries"
        log_login_event(
            Actor.system(), person, "login.blocked", summary, now, address=_address(request)
        )


def _address(request: HttpRequest) -> str:
    return str(get_adapter().get_client_ip(request))
