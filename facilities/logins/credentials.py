"""Throttled checks of passwords and two-step codes, with failures logged in the journal."""

from collections.abc import Callable
from datetime import datetime

from django.db.models import Q
from django.http import HttpRequest

from facilities.logins import throttle
from facilities.logins.audit import log_failure, log_lockout
from facilities.models import Person


def check_password_throttled(
    request: HttpRequest, name: str, is_right: Callable[[], bool], now: datetime
) -> bool:
    person = Person.objects.filter(Q(username__iexact=name) | Q(email__iexact=name)).first()
    limits = throttle.password_limits(request, person, name, now)
    if _try(request, person, "password", limits, is_right, now):
        return True
    throttle.allows(throttle.address_limit(request), now)
    return False


def check_code_throttled(
    request: HttpRequest, person: Person, is_right: Callable[[], bool], now: datetime
) -> bool:
    return _try(request, person, "two-step code", throttle.code_limits(person), is_right, now)


def mark_code_used(person: Person, code: str, now: datetime) -> bool:
    """Mark a code as used, or return False if it was. Allauth tracks that only in one process."""
    digits = "".join(filter(str.isalnum, code))
    return throttle.allows(
        throttle.RateLimit(f"used {person.pk} {digits}", 1, 2 * throttle.MINUTE), now
    )


def _try(
    request: HttpRequest,
    person: Person | None,
    what: str,
    limits: list[throttle.RateLimit],
    is_right: Callable[[], bool],
    now: datetime,
) -> bool:
    try:
        throttle.count_attempt(limits, now)
    except throttle.ThrottledError:
        if person:
            log_lockout(request, person, now)
        raise
    if is_right():
        throttle.refund_attempt(limits)
        return True
    if person:
        log_failure(request, person, f"A wrong {what} was given for {person}", now)
    return False
