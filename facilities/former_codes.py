"""Codes that facilities used to have, so that links which were sent with one still work."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone

from facilities.access import Actor, actor_of
from facilities.doubts import Doubt
from facilities.models import Facility
from facilities.models.places import FormerCode
from facilities.roles import Permission

# For this long after a code passes to another hospital, its pages say whose it was.
NOTICE_LASTS = timedelta(days=30)


def former_holders(actor: Actor, code: str | None = None) -> QuerySet[FormerCode]:
    """Those that the actor may see, the latest first."""
    known = FormerCode.objects.filter(facility__in=actor.facilities())
    if code is not None:
        known = known.filter(code=code)
    return known.select_related("facility__region").order_by("-retired_at", "-pk")


def question_codes(actor: Actor, takers: dict[str, Facility | None]) -> dict[str, Doubt]:
    """A doubt for each code that was another hospital's. A taker is None if it is new."""
    doubts: dict[str, Doubt] = {}
    for former in former_holders(actor):  # there are few, and a file may bring very many codes
        if former.code in takers and (other := former.facility) != takers[former.code]:
            message = (
                f"The code {former.code} used to belong to {other}, which is now {other.code}. "
                "Files and programs that still use it will report for this hospital instead."
            )
            doubts.setdefault(former.code, Doubt(field="code", code="former_code", message=message))
    return doubts


class FormerCodeMiddleware:
    """Leads from a hospital's page under a former code to the same page under its present one."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self._get_response(request)

    def process_view(self, request: HttpRequest, *view: Any) -> None:
        """Someone who follows an old link, and may see both hospitals, is told of the other."""
        code = _code_in(request) if _follows_a_link(request) else None
        if not code:
            return
        actor = actor_of(request)
        recent = former_holders(actor, code).filter(retired_at__gt=timezone.now() - NOTICE_LASTS)
        former = recent.first()
        holder = former and actor.facilities().filter(code=code).first()
        if former and holder:
            messages.warning(
                request,
                f"The code {code} now belongs to {holder}. An older link may have meant "
                f"{former.facility}, which is now {former.facility.code}.",
            )

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        code, match = _code_in(request), request.resolver_match
        if not (isinstance(error, Http404 | PermissionDenied) and code and match):
            return None
        meant = _meant_by(actor_of(request), code)
        if meant is None:
            return None
        if request.method not in ("GET", "HEAD"):
            # A form that was open when the code changed. A redirect would lose what was typed.
            response: HttpResponse = match.func(request, **{**match.kwargs, "code": meant.code})
            return response
        rest = request.get_full_path().split("/", 3)[3]  # after /hospitals/CODE/
        return HttpResponseRedirect(meant.get_absolute_url() + rest)


def _meant_by(actor: Actor, code: str) -> Facility | None:
    """The former holder, unless the code is now that of one which the actor could as well mean."""
    formers = [each.facility for each in former_holders(actor, code)]
    if not formers:
        return None
    holder = actor.facilities().filter(code=code).first()
    if holder and actor.may(Permission.REPORT, holder):
        return None
    own = next((each for each in formers if actor.may(Permission.REPORT, each)), None)
    return own or (None if holder else formers[0])


def _code_in(request: HttpRequest) -> str | None:
    if request.path.startswith("/hospitals/") and request.user.is_authenticated:
        return request.resolver_match.kwargs.get("code") if request.resolver_match else None
    return None


def _follows_a_link(request: HttpRequest) -> bool:
    """Whether a browser opens this page from a message, and not from a place's own pages."""
    source = urlsplit(request.headers.get("Referer", "")).path
    opens = request.method == "GET" and request.headers.get("Sec-Fetch-Mode") == "navigate"
    return opens and not source.startswith(("/hospitals/", "/regions/"))
