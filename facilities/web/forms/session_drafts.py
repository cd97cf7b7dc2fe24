"""Drafts in the session, which keep what was typed when a login expires before the save."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, QueryDict
from django.utils.http import url_has_allowed_host_and_scheme

from facilities.web.forms.idempotency import owner_of

DRAFT_SECONDS = 3600
DRAFT_MAX_CHARACTERS = 250_000  # room for the grid of the largest bed plan
_DRAFT = "draft"
LAST_PERSON = "last_person"
_SECRET = re.compile("password|^url$")  # an Apprise address holds credentials
TWO_STEP_PATH = "/accounts/two-step/"


def posted_or_draft(request: HttpRequest) -> QueryDict | None:
    """Return the data to bind a form to: this POST's, or a draft that an expired login left."""
    if request.method == "POST":
        return request.POST
    draft = pop_draft(request)
    if not draft or time.time() - draft["at"] > DRAFT_SECONDS:
        return None
    messages.warning(request, "Not saved yet: your login had expired. Check this and save again.")
    return QueryDict(draft["data"])


def can_save_draft(request: HttpRequest) -> bool:
    """Return whether this request posted a form with no secret in it."""
    if request.method != "POST" or request.path.startswith(TWO_STEP_PATH):
        return False
    return not any(map(_SECRET.search, request.POST))


@contextmanager
def preserving_draft(request: HttpRequest) -> Iterator[None]:
    """Keep the draft across a logout that the person did not ask for, which empties the session."""
    draft = request.session.get(_DRAFT)
    yield
    if draft:
        request.session[_DRAFT] = draft


def save_draft(request: HttpRequest) -> bool:
    if not can_save_draft(request):
        return False
    data = request.POST.urlencode()
    if len(data) > DRAFT_MAX_CHARACTERS:
        return False
    source = request.headers.get("Referer", "")
    request.session[_DRAFT] = {
        "path": request.path,
        "data": data,
        "owner": owner_of(request.POST) or request.session.get(LAST_PERSON, ""),
        "at": time.time(),
        "from": source if url_has_allowed_host_and_scheme(source, request.get_host()) else "/",
    }
    return True


def pop_draft(request: HttpRequest) -> dict[str, Any] | None:
    """Remove and return this page's draft, unless it belongs to someone else on this browser."""
    draft: dict[str, Any] | None = request.session.get(_DRAFT)
    if not draft or draft["path"] != request.path:
        return None
    del request.session[_DRAFT]
    return draft if draft.get("owner", "") in ("", str(request.user.pk)) else None
