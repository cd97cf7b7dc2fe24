"""Idle and absolute time limits on a login, which are tracked in the session."""

from datetime import datetime

from django.conf import settings
from django.http import HttpRequest

from facilities.clock_skew import TOLERANCE

_BEGAN, _USED, _PROVED = "login_began", "login_used", "login_proved"
_NOTED_EVERY = 30  # seconds: a run of pages writes the session once
_FRESH_FOR = 300


def start_session(request: HttpRequest, now: datetime) -> None:
    request.session.update(dict.fromkeys([_BEGAN, _USED, _PROVED], now.timestamp()))


def is_recently_authenticated(request: HttpRequest, now: datetime) -> bool:
    """Return whether the person logged in within the last five minutes."""
    return bool(abs(now.timestamp() - request.session.get(_PROVED, 0)) < _FRESH_FOR)


def exceeded_limit(request: HttpRequest, now: datetime) -> str:
    """Return the limit that the login has passed, in words, or an empty string."""
    limits, moment = settings.LOGIN_LIMITS, now.timestamp()
    if 0 < limits.idle_minutes * 60 <= moment - request.session.get(_USED, moment):
        return f"{limits.idle_minutes} minute{'s' * (limits.idle_minutes > 1)} without use"
    if 0 < limits.hours * 3600 <= moment - request.session.get(_BEGAN, moment):
        return f"{limits.hours} hour{'s' * (limits.hours > 1)}"
    return ""


def record_activity(request: HttpRequest, now: datetime) -> None:
    if not (settings.LOGIN_LIMITS.idle_minutes or settings.LOGIN_LIMITS.hours):
        return
    if _USED not in request.session:  # a login made at first start, or before an upgrade
        request.session[_BEGAN] = request.session[_USED] = now.timestamp()
    elif request.session[_USED] > (now + TOLERANCE).timestamp():  # the clock was fast
        for key in (_BEGAN, _USED):
            request.session[key] = min(request.session[key], now.timestamp())
    elif not is_background(request) and now.timestamp() - request.session[_USED] >= _NOTED_EVERY:
        request.session[_USED] = now.timestamp()


def is_background(request: HttpRequest) -> bool:
    """Return whether a script made this request: a refresh, a preview, or a read of the API."""
    return request.method in ("GET", "HEAD") and (
        "HTTP_HX_REQUEST" in request.META
        or request.META.get("HTTP_SEC_FETCH_MODE", "navigate") != "navigate"
        or request.path.startswith("/api/")
    )
