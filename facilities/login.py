"""Requiring a login, without losing what was typed before it expired."""

import re
import time
from typing import Any
from urllib.parse import urlsplit

from django.contrib import messages
from django.contrib.auth import middleware
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

DRAFT_SECONDS = 3600
DRAFT_MAX_CHARACTERS = 50_000
_DRAFT = "draft"
_SECRET = re.compile("password|^url$")  # an Apprise address holds credentials


class LoginRequiredMiddleware(middleware.LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if "HX-Request" in request.headers:
            # A background refresh must not swap the login page into a board or a form.
            return HttpResponse(status=401)
        _keep_draft(request)
        return super().handle_no_permission(request, view_func)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """A form left open across a new login has an old token. Show it again, unsaved."""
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
    draft = request.session.get(_DRAFT)
    if not draft or draft["path"] != request.path:
        return None
    del request.session[_DRAFT]
    if time.time() - draft["at"] > DRAFT_SECONDS:
        return None
    messages.warning(request, "Not saved yet: your login had expired. Check this and save again.")
    return QueryDict(draft["data"])


def may_be_kept(request: HttpRequest) -> bool:
    """Whether this request sent a form with no secret in it."""
    return request.method == "POST" and not any(map(_SECRET.search, request.POST))


def _keep_draft(request: HttpRequest) -> bool:
    if not may_be_kept(request):
        return False
    data = request.POST.urlencode()
    if len(data) > DRAFT_MAX_CHARACTERS:
        return False
    request.session[_DRAFT] = {"path": request.path, "data": data, "at": time.time()}
    return True
