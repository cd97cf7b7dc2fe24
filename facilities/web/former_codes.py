"""Redirects from a facility's former codes, so that old links and open forms still work."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils import timezone
from django.utils.functional import SimpleLazyObject

from facilities.access import Actor, actor_of
from facilities.db.compiled_queries import compiled_query
from facilities.models import Facility
from facilities.models.places import FormerCode
from facilities.plausibility import PlausibilityWarning
from facilities.roles import Permission
from facilities.web.forms.idempotency import KEY_ENDING, KEY_FIELD, has_same_data, receipt_for
from facilities.web.forms.session_drafts import can_save_draft

# For this long after a code passes to another hospital, its pages say whose it was.
NOTICE_LASTS = timedelta(days=30)


def former_holders(actor: Actor, code: str | None = None) -> QuerySet[FormerCode]:
    """Return the former codes of facilities that the actor may see, the latest first."""
    known = FormerCode.objects.filter(facility__in=actor.facilities())
    if code is not None:
        known = known.filter(code=code)
    return known.select_related("facility__region").order_by("-retired_at", "-pk")


def reused_code_warnings(
    actor: Actor, takers: dict[str, Facility | None]
) -> dict[str, PlausibilityWarning]:
    """Return a warning for each code that was another hospital's. A new hospital is None."""
    doubts: dict[str, PlausibilityWarning] = {}
    for former in former_holders(actor):  # there are few, and a file may bring very many codes
        if former.code in takers and (other := former.facility) != takers[former.code]:
            message = (
                f"The code {former.code} used to belong to {other}, which is now {other.code}. "
                "Files and programs that still use it will report for this hospital instead."
            )
            doubts.setdefault(
                former.code, PlausibilityWarning(field="code", code="former_code", message=message)
            )
    return doubts


class FormerCodeMiddleware:
    """Redirects a hospital's page under a former code to the same page under its present one."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self._get_response(request)

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        if not (code := _code_in(request)):
            return None
        _mark_new_forms(request, code)
        if _follows_a_link(request):
            _tell_of_former_holder(request, code)
        return _ask_before_saving(request, code) if request.method == "POST" else None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        code, match = _code_in(request), request.resolver_match
        if not (isinstance(error, Http404 | PermissionDenied) and code and match):
            return None
        meant = _opened_for(request, code) or _meant_by(actor_of(request), code)
        if meant is None:
            return None
        if request.method not in ("GET", "HEAD"):
            # A form that was open when the code changed. A redirect would lose what was typed.
            response: HttpResponse = match.func(request, **{**match.kwargs, "code": meant.code})
            return response
        return HttpResponseRedirect(_same_page(request, meant))


def _mark_new_forms(request: HttpRequest, code: str) -> None:
    """End each form's idempotency key with its hospital's id, which outlasts the code."""

    def ending() -> str:
        pk = actor_of(request).facilities().filter(code=code).values_list("pk", flat=True).first()
        return f"@{pk}" if pk else ""

    # A form that comes back must be shown even if the database has just failed.
    sent = _id_sent(request)
    vars(request)[KEY_ENDING] = f"@{sent}" if sent else SimpleLazyObject(ending)


def _id_sent(request: HttpRequest) -> int | None:
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
        return None  # an upload, which its page may refuse without reading it
    pk = request.POST.get(KEY_FIELD, "").partition("@")[2]
    return int(pk) if pk.isascii() and pk.isdigit() and len(pk) < 19 else None


def _opened_for(request: HttpRequest, code: str) -> Facility | None:
    """Return the hospital that the form was opened for, if it has since given up this code."""
    if not (pk := _id_sent(request)) or not _gave_up(pk, code):
        return None
    return actor_of(request).facilities().filter(pk=pk).first()


@compiled_query
def _gave_up(facility_id: int, code: str) -> QuerySet[FormerCode]:
    return FormerCode.objects.filter(facility=facility_id, code=code).exclude(facility__code=code)


def _ask_before_saving(request: HttpRequest, code: str) -> HttpResponse | None:
    """Return a confirmation page if another hospital has taken the code since the form opened.

    The form must not be saved for the code's new holder. It is not simply passed on to the former
    holder either, since its draft may have come back on the other's page.
    """
    actor, meant = actor_of(request), _opened_for(request, code)
    holder = meant and actor.facilities().filter(code=code).first()
    if not (meant and holder):
        return None
    receipt = receipt_for(request, request.path, request.POST[KEY_FIELD])
    if receipt and has_same_data(request, receipt):
        return None  # a repeat, which saves nothing
    if actor.may(Permission.REPORT, meant) and not actor.may(Permission.REPORT, holder):
        return None  # the view refuses, and `process_exception` passes it on
    context: dict[str, object] = {"meant": meant, "holder": holder}
    if can_save_draft(request) and not request.FILES:
        fields = (each for each in request.POST.lists() if each[0] != "csrfmiddlewaretoken")
        context["sent"] = [(name, value) for name, values in fields for value in values]
    context["address"] = _same_page(request, meant)
    return render(request, "facilities/code_moved.html", context)


def _tell_of_former_holder(request: HttpRequest, code: str) -> None:
    """Warn someone who follows an old link that the code has moved, if they may see both."""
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


def _same_page(request: HttpRequest, facility: Facility) -> str:
    rest = request.get_full_path().split("/", 3)[3]  # after /hospitals/CODE/
    return facility.get_absolute_url() + rest


def _meant_by(actor: Actor, code: str) -> Facility | None:
    """Return the code's former holder, unless the actor could as well mean its present one."""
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
    """Return whether a browser is opening this page from anywhere but a place's own pages."""
    source = urlsplit(request.headers.get("Referer", "")).path
    opens = request.method == "GET" and request.headers.get("Sec-Fetch-Mode") == "navigate"
    return opens and not source.startswith(("/hospitals/", "/regions/"))
