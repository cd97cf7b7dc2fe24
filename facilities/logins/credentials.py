"""Checking a password or a code, within the limits and with failures in the journal."""

from collections.abc import Callable
from datetime import datetime

from django.db.models import Q
from django.http import HttpRequest

from facilities.logins import throttle
from facilities.logins.audit import note_block, note_failure
from facilities.models import Person


def try_password(
    request: HttpRequest, name: str, is_right: Callable[[], bool], now: datetime
) -> bool:
    person = Person.objects.filter(Q(username__iexact=name) | Q(email__iexact=name)).first()
    limits = throttle.on_passwords(request, person, name, now)
    if _try(request, person, "password", limits, is_right, now):
        return True
    throttle.allows(throttle.on_address(request), now)
    return False


def try_code(
    request: HttpRequest, person: Person, is_right: Callable[[], bool], now: datetime
) -> bool:
    return _try(request, person, "two-step code", throttle.on_codes(person), is_right, now)


def spend_code(person: Person, code: str, now: datetime) -> bool:
    """Mark a code as used, or return False if it was. Allauth tracks that only in one process."""
    digits = "".join(filter(str.isalnum, code))
    return throttle.allows(
        throttle.Limit(f"used {person.pk} {digits}", 1, 2 * throttle.MINUTE), now
    )


def _try(
    request: HttpRequest,
    person: Person | None,
    what: str,
    limits: list[throttle.Limit],
    is_right: Callable[[], bool],
    now: datetime,
) -> bool:
    try:
        throttle.take(limits, now)
    except throttle.TooManyError:
        if person:
            note_block(request, person, now)
        raise
    if is_right():
        throttle.give_back(limits)
        return True
    if person:
        note_failure(request, person, f"A wrong {what} was given for {person}", now)
    return False
