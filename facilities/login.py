"""Requiring a login, without losing what was typed before it expired."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from django.contrib import auth, messages
from django.contrib.auth import middleware
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse, QueryDict
from django.middleware.csrf import get_token
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme

from facilities.access import person_of
from facilities.forms.background import is_background_save
from facilities.forms.idempotency import owner_of
from facilities.logins import lifetime, two_step
from facilities.logins.notes import note_own

DRAFT_SECONDS = 3600
DRAFT_MAX_CHARACTERS = 250_000  # room for the grid of the largest bed plan
_DRAFT = "draft"
_LAST_PERSON = "last_person"
_SECRET = re.compile("password|^url$")  # an Apprise address holds credentials
_UNCHECKED = "two_step_unchecked"
_TWO_STEP = "/accounts/two-step/"
# All that is open to someone who has yet to set up a required two-step login.
_BEFORE_TWO_STEP = (
    *(f"{_TWO_STEP}set-up/", "/accounts/reauthenticate/", "/accounts/logout/"),
    "/acknowledge/",  # an alert's link, which needs no login at all
)


class LoginRequiredMiddleware(middleware.LoginRequiredMiddleware):
    def process_view(
        self, request: HttpRequest, view_func: Any, view_args: Any, view_kwargs: Any
    ) -> Any:
        # This comes first for public views too, because the API is one and takes a session cookie.
        if not (_has_login(request) and _goes_on(request)):
            return super().process_view(request, view_func, view_args, view_kwargs)
        if request.path.startswith(_BEFORE_TWO_STEP):
            return None
        if _may_be_unchanged(request):
            vars(request)[_UNCHECKED] = True
            return None
        return _lead_to_two_step(request) if two_step.is_owed(request) else None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        """A 304 tells nothing new, so it is spared reading roles. Any other answer is withheld."""
        if (
            _UNCHECKED in vars(request)
            and response.status_code != 304
            and two_step.is_owed(request)
        ):
            return _lead_to_two_step(request)
        if response.status_code == 405 and request.method == "GET":
            return _back_to_button(request) or response
        return response

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if "HX-Request" in request.headers or is_background_save(request):
            # A background request must not swap the login page into a board or a form.
            return HttpResponse(status=401)
        _keep_draft(request)
        return super().handle_no_permission(request, view_func)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """A form left open across a new login has an old token. Show it again, unsaved."""
    if is_background_save(request):
        # Only a script of this site can send that header, or read the token in the answer.
        if owner_of(request.POST) != str(request.user.pk):
            return HttpResponse(status=401)
        return HttpResponse(status=409, headers={"X-CSRFToken": get_token(request)})
    source = urlsplit(request.headers.get("Referer", ""))
    from_this_form = (source.netloc, source.path) == (
        request.get_host(),
        urlsplit(request.get_full_path()).path,
    )
    if from_this_form and "HX-Request" not in request.headers and _keep_draft(request):
        return redirect(request.get_full_path())
    return render(request, "403_csrf.html", status=403)


def typed(request: HttpRequest) -> QueryDict | None:
    """What to bind a form to: this request's data, or what an expired login kept from saving."""
    if request.method == "POST":
        return request.POST
    draft = _take_draft(request)
    if not draft or time.time() - draft["at"] > DRAFT_SECONDS:
        return None
    messages.warning(request, "Not saved yet: your login had expired. Check this and save again.")
    return QueryDict(draft["data"])


def may_be_kept(request: HttpRequest) -> bool:
    """Whether this request sent a form with no secret in it."""
    if request.method != "POST" or request.path.startswith(_TWO_STEP):
        return False
    return not any(map(_SECRET.search, request.POST))


@contextmanager
def draft_kept(request: HttpRequest) -> Iterator[None]:
    """Around a logout that the person did not ask for, which empties the session."""
    draft = request.session.get(_DRAFT)
    yield
    if draft:
        request.session[_DRAFT] = draft


def is_let_in(request: HttpRequest) -> bool:
    """For what stands around a page, since an error page is shown without the checks above."""
    if not request.user.is_authenticated or lifetime.overrun(request, timezone.now()):
        return False
    return not two_step.is_owed(request)


def _has_login(request: HttpRequest) -> bool:
    """A wall display's link owes nothing to whoever is logged in on the same browser."""
    if not request.session.session_key or request.path.startswith("/display/"):
        return False
    return request.user.is_authenticated


def _may_be_unchanged(request: HttpRequest) -> bool:
    asks = "HTTP_IF_NONE_MATCH" in request.META and lifetime.is_background(request)
    return asks and not request.path.startswith("/accounts/")


def _goes_on(request: HttpRequest) -> bool:
    """End the login if it has passed a limit."""
    now = timezone.now()
    limit = lifetime.overrun(request, now)
    if not limit:
        lifetime.note_use(request, now)
        return True
    person = person_of(request)
    with draft_kept(request):
        auth.logout(request)
    request.session[_LAST_PERSON] = str(person.pk)
    note_own(request, person, "login.ended", f"The login of {person} ended after {limit}", now)
    if not lifetime.is_background(request):
        messages.info(request, f"Your login ended after {limit}.")
    return False


def _lead_to_two_step(request: HttpRequest) -> HttpResponse:
    if request.path.startswith("/api/") or "HX-Request" in request.headers:
        return JsonResponse({"detail": "Set up two-step login first."}, status=403)
    _keep_draft(request)
    return redirect("mfa_activate_totp")


def _keep_draft(request: HttpRequest) -> bool:
    if not may_be_kept(request):
        return False
    data = request.POST.urlencode()
    if len(data) > DRAFT_MAX_CHARACTERS:
        return False
    source = request.headers.get("Referer", "")
    request.session[_DRAFT] = {
        "path": request.path,
        "data": data,
        "owner": owner_of(request.POST) or request.session.get(_LAST_PERSON, ""),
        "at": time.time(),
        "from": source if url_has_allowed_host_and_scheme(source, request.get_host()) else "/",
    }
    return True


def _take_draft(request: HttpRequest) -> dict[str, Any] | None:
    """Someone else who logs in on the same browser is not given it."""
    draft: dict[str, Any] | None = request.session.get(_DRAFT)
    if not draft or draft["path"] != request.path:
        return None
    del request.session[_DRAFT]
    return draft if draft.get("owner", "") in ("", str(request.user.pk)) else None


def _back_to_button(request: HttpRequest) -> HttpResponse | None:
    """A button's address has no page to show after the login, so its own page is shown."""
    draft = _take_draft(request)
    if not draft:
        return None
    messages.warning(request, "Nothing was saved: your login had expired. Do it again.")
    return HttpResponseRedirect(draft.get("from", "/"))
