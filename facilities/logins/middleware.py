"""Middleware that requires a login, and keeps what was typed if the login has expired."""

from typing import Any
from urllib.parse import urlsplit

from django.contrib import auth, messages
from django.contrib.auth import middleware
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import redirect, render
from django.utils import timezone

from facilities.access import person_of
from facilities.logins import session_expiry, two_step
from facilities.logins.audit import log_own_action
from facilities.web.forms.background import is_background_save
from facilities.web.forms.idempotency import owner_of
from facilities.web.forms.session_drafts import (
    LAST_PERSON,
    TWO_STEP_PATH,
    pop_draft,
    preserving_draft,
    save_draft,
)

_UNCHECKED = "two_step_unchecked"
# All that is open to someone who has yet to set up a required two-step login.
_BEFORE_TWO_STEP = (
    *(f"{TWO_STEP_PATH}set-up/", "/accounts/reauthenticate/", "/accounts/logout/"),
    "/acknowledge/",  # an alert's link, which needs no login at all
)


class LoginRequiredMiddleware(middleware.LoginRequiredMiddleware):
    def process_view(
        self, request: HttpRequest, view_func: Any, view_args: Any, view_kwargs: Any
    ) -> Any:
        # This comes first for public views too, because the API is one and takes a session cookie.
        if not (_has_login(request) and _login_continues(request)):
            return super().process_view(request, view_func, view_args, view_kwargs)
        if request.path.startswith(_BEFORE_TWO_STEP):
            return None
        if _may_be_unchanged(request):
            vars(request)[_UNCHECKED] = True
            return None
        return _lead_to_two_step(request) if two_step.must_set_up(request) else None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        """Make the two-step check that was put off, unless the answer is a 304.

        A 304 reveals nothing new, so it is spared the query for roles.
        """
        if (
            _UNCHECKED in vars(request)
            and response.status_code != 304
            and two_step.must_set_up(request)
        ):
            return _lead_to_two_step(request)
        if response.status_code == 405 and request.method == "GET":
            return _back_to_button(request) or response
        return response

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if "HX-Request" in request.headers or is_background_save(request):
            # A background request must not swap the login page into a board or a form.
            return HttpResponse(status=401)
        save_draft(request)
        return super().handle_no_permission(request, view_func)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Handle a CSRF failure, showing the form again unsaved where that is safe.

    A form left open across a new login has an old token.
    """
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
    if from_this_form and "HX-Request" not in request.headers and save_draft(request):
        return redirect(request.get_full_path())
    return render(request, "403_csrf.html", status=403)


def is_fully_authenticated(request: HttpRequest) -> bool:
    """Return whether the login is valid. An error page asks, since it skips the middleware."""
    if not request.user.is_authenticated or session_expiry.exceeded_limit(request, timezone.now()):
        return False
    return not two_step.must_set_up(request)


def _has_login(request: HttpRequest) -> bool:
    """Return whether someone is logged in. A wall display's link ignores the browser's login."""
    if not request.session.session_key or request.path.startswith("/display/"):
        return False
    return request.user.is_authenticated


def _may_be_unchanged(request: HttpRequest) -> bool:
    asks = "HTTP_IF_NONE_MATCH" in request.META and session_expiry.is_background(request)
    return asks and not request.path.startswith("/accounts/")


def _login_continues(request: HttpRequest) -> bool:
    """Return whether the login continues, and end it if it has passed a time limit."""
    now = timezone.now()
    limit = session_expiry.exceeded_limit(request, now)
    if not limit:
        session_expiry.record_activity(request, now)
        return True
    person = person_of(request)
    with preserving_draft(request):
        auth.logout(request)
    request.session[LAST_PERSON] = str(person.pk)
    log_own_action(
        request, person, "login.ended", f"The login of {person} ended after {limit}", now
    )
    if not session_expiry.is_background(request):
        messages.info(request, f"Your login ended after {limit}.")
    return False


def _lead_to_two_step(request: HttpRequest) -> HttpResponse:
    if request.path.startswith("/api/") or "HX-Request" in request.headers:
        return JsonResponse({"detail": "Set up two-step login first."}, status=403)
    save_draft(request)
    return redirect("mfa_activate_totp")


def _back_to_button(request: HttpRequest) -> HttpResponse | None:
    """After a login, redirect from a button's POST-only address to the page that it was on."""
    draft = pop_draft(request)
    if not draft:
        return None
    messages.warning(request, "Nothing was saved: your login had expired. Do it again.")
    return HttpResponseRedirect(draft.get("from", "/"))
