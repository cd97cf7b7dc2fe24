"""Throttling of password and code guesses, by account, since a whole hospital shares an address."""

import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta
from math import ceil
from typing import NamedTuple

from allauth.account.adapter import get_adapter
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import salted_hmac

from facilities.models import Attempts, Person

MINUTE, HOUR, DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
_COOKIE = "demo_browser" if settings.DEMO else "browser"
_COOKIE_LIFE = 180 * DAY
_PEOPLE_PER_BROWSER = 100


class RateLimit(NamedTuple):
    of: str
    most: int
    within: timedelta

    @property
    def key(self) -> str:
        # The hash is keyed, because people type their password into the username field.
        return salted_hmac("attempts", f"{self.of} {self.within}", algorithm="sha256").hexdigest()


class ThrottledError(ValidationError):
    def __init__(self, wait: timedelta) -> None:
        minutes = ceil(wait / MINUTE)
        count, unit = (minutes, "minute") if minutes <= 90 else (ceil(wait / HOUR), "hour")
        super().__init__(f"Too many failed tries. Try again in {count} {unit}{'s' * (count > 1)}.")


@transaction.atomic
def count_attempt(limits: Sequence[RateLimit], now: datetime) -> None:
    """Count a try before it is checked, so that tries sent together cannot pass the limit."""
    for limit in limits:
        fresh = {"count": 0, "until": now + limit.within}
        tried, _ = Attempts.objects.select_for_update().get_or_create(key=limit.key, defaults=fresh)
        if tried.until <= now or not tried.count:
            tried = Attempts(key=limit.key, **fresh)
        if tried.count >= limit.most:
            raise ThrottledError(tried.until - now)
        tried.count += 1
        tried.save()


def allows(limit: RateLimit, now: datetime) -> bool:
    """Count an attempt and return True, or return False if the limit has been reached."""
    try:
        count_attempt([limit], now)
    except ThrottledError:
        return False
    return True


def refund_attempt(limits: Sequence[RateLimit]) -> None:
    """Uncount a correct try. Earlier failures still count, since they may be someone else's."""
    for limit in limits:
        Attempts.objects.filter(key=limit.key, count__gt=0).update(count=F("count") - 1)


def reset_attempts(limits: Sequence[RateLimit]) -> None:
    for limit in limits:
        Attempts.objects.filter(key=limit.key).delete()


def password_limits(
    request: HttpRequest, person: Person | None, name: str, now: datetime
) -> list[RateLimit]:
    """Return the rate limits that apply to a password attempt.

    An unknown name is limited in the same way, so a refusal does not reveal that it is unknown.
    """
    browser, known = _browser(request)
    if person and str(person.pk) in known:
        # A known browser has its own count, so that guesses made elsewhere cannot keep someone off
        # their workstation.
        return [RateLimit(f"password {person.pk} in {browser}", 10, 5 * MINUTE)]
    account = f"password {person.pk}" if person else f"name {name.lower()}"
    address = address_limit(request)
    spent = Attempts.objects.filter(key=address.key, count__gte=address.most, until__gt=now)
    here = f"{account} from {address.of}"
    return [RateLimit(here, 3 if spent.exists() else 10, 5 * MINUTE), RateLimit(account, 50, HOUR)]


def address_limit(request: HttpRequest) -> RateLimit:
    """Return the limit on failed attempts from the request's IP address.

    An address that passes it gets fewer tries at each account, but is never shut out.
    """
    return RateLimit(f"address {get_adapter().get_client_ip(request)}", 100, 15 * MINUTE)


def code_limits(person: Person) -> list[RateLimit]:
    return [RateLimit(f"code {person.pk}", 5, 5 * MINUTE), RateLimit(f"code {person.pk}", 30, DAY)]


def reset_mail_limit(person: Person) -> RateLimit:
    return RateLimit(f"reset mail {person.pk}", 5, HOUR)


def remember_browser(request: HttpRequest, response: HttpResponse, person: Person) -> None:
    browser, known = _browser(request)
    people = list(dict.fromkeys([str(person.pk), *known]))[:_PEOPLE_PER_BROWSER]
    response.set_signed_cookie(
        _COOKIE,
        ".".join([browser or secrets.token_hex(8), *people]),
        max_age=_COOKIE_LIFE,
        path="/accounts/",
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def is_known_browser(request: HttpRequest) -> bool:
    """Return whether anyone has logged in with this browser before."""
    return bool(_browser(request)[1])


def _browser(request: HttpRequest) -> tuple[str, list[str]]:
    """Return this browser's random id, and the ids of the people who have logged in with it."""
    held = request.get_signed_cookie(_COOKIE, default="", max_age=_COOKIE_LIFE) or ""
    browser, *people = held.split(".")
    return browser, people
