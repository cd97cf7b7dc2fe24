"""Journal entries that record logins, failed logins and changes of credentials."""

from datetime import datetime

from allauth.account.adapter import get_adapter
from django.db import transaction
from django.http import HttpRequest

from facilities import journal
from facilities.access import Actor, held_or_last
from facilities.db.bulk_insert import insert
from facilities.logins import throttle
from facilities.models import Person


@transaction.atomic
def note(
    actor: Actor, person: Person, action: str, summary: str, now: datetime, **data: object
) -> None:
    """Write an entry at each place where the person holds a role, or last held one.

    No board shows any of this, so no facility is locked or restamped and no follower is woken.
    """
    places = dict.fromkeys(grant.place for grant in held_or_last(person))
    data = {"username": person.username, **data}
    entries = [
        journal.entry(actor=actor, place=place, action=action, summary=summary, data=data, now=now)
        for place in places or [None]
    ]
    for entry in entries:
        entry.on_behalf = False
    insert(entries)


def note_own(
    request: HttpRequest, person: Person, action: str, summary: str, now: datetime
) -> None:
    note(Actor(person, "page"), person, action, summary, now, address=_address(request))


def note_failure(request: HttpRequest, person: Person, summary: str, now: datetime) -> None:
    """Record a failed login. Anyone can cause these, so only a few are kept."""
    if throttle.allows(throttle.Limit(f"failure noted {person.pk}", 3, throttle.HOUR), now):
        note(Actor.system(), person, "login.failed", summary, now, address=_address(request))


def note_block(request: HttpRequest, person: Person, now: datetime) -> None:
    if throttle.allows(throttle.Limit(f"block noted {person.pk}", 1, throttle.HOUR), now):
        summary = f"Held back logins as {person} after too many failed tries"
        note(Actor.system(), person, "login.blocked", summary, now, address=_address(request))


def _address(request: HttpRequest) -> str:
    return str(get_adapter().get_client_ip(request))
