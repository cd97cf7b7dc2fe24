"""Live pages whose refreshes are deltas. `static/live.js` makes the requests."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.cache import patch_vary_headers

from facilities.web import fragments
from facilities.web.etags import conditional_response

FRAGMENTS_HEADER = "Live-Fragments"
NOTICES_HEADER = "Live-Notices"
CLOCK_HEADER = "Server-Time"

# An ETag expires at the next multiple of this, so that none outlasts midnight. A disaster's time
# is worded by the server, and gains its weekday then.
_LONGEST_SECONDS = 600
_NOTICES_SECONDS = 60
_REFRESH = "layouts/_refreshed.html"


def delta_page(
    request: HttpRequest,
    *,
    page: str,
    version: str,
    now: datetime,
    read: Callable[[], dict[str, Any]],
    notices_version: Callable[[], str] | None = None,
) -> HttpResponseBase:
    """Answer with a page, or for a refresh with the fragments that the browser lacks.

    `read` returns the context, in which `part` is a `fragments.Part`, and `changes_at` is when the
    clock will outdate it. It is not called while the browser's ETag stands.

    The notices are the reader's own: the unread count, a critical alert and open polls. They cost
    several queries, so they are sent once a minute, and with any change for which
    `notices_version` returns a new value. A page that shows none leaves that argument out.
    """
    response: HttpResponseBase
    if "HX-Request" in request.headers:
        response = _refresh(request, version, now, read, notices_version)
    else:
        context = read()
        response = render(
            request, page, {"now": now, **context, "part_html": context["part"].encode()}
        )
    return with_live_headers(response, now)


def with_live_headers(response: HttpResponseBase, now: datetime) -> HttpResponseBase:
    """Add the server's time, from which the browser works out ages."""
    response[CLOCK_HEADER] = int(now.timestamp() * 1000)
    patch_vary_headers(response, ["HX-Request"])
    return response


def _refresh(
    request: HttpRequest,
    version: str,
    now: datetime,
    read: Callable[[], dict[str, Any]],
    notices_version: Callable[[], str] | None,
) -> HttpResponseBase:
    held = fragments.parse_hashes(request.headers.get(FRAGMENTS_HEADER, ""))
    seconds = int(now.timestamp())
    current_notices = _current_notices(request, seconds)

    def respond(context: dict[str, Any]) -> HttpResponse:
        # The version is read first, so a message that arrives meanwhile is sent next time.
        latest = notices_version() if notices_version else None
        due = latest is not None and latest != current_notices
        response = render(request, _REFRESH, {"now": now, **context, "without_notices": not due})
        if due:
            response[NOTICES_HEADER] = f"{latest} {seconds}"
        return response

    def build() -> tuple[HttpResponseBase, datetime]:
        context = read()
        # A page that sends no hashes may predate the script that keeps its "As of" time current.
        step = _LONGEST_SECONDS if held else 60
        limit = datetime.fromtimestamp(seconds - seconds % step + step, UTC)
        response = respond({**context, "part_html": context["part"].encode(held)})
        return response, min(limit, context["changes_at"])

    response = conditional_response(request, version=version, now=now, build=build)
    if response.status_code == 304 and held and notices_version and current_notices is None:
        etag, response = response["ETag"], respond({"part_html": fragments.unchanged(held)})
        response["ETag"] = etag
    return response


def _current_notices(request: HttpRequest, seconds: int) -> str | None:
    """Return the version of the browser's notices, unless they are a minute old."""
    version, _, sent = request.headers.get(NOTICES_HEADER, "").partition(" ")
    if sent.isdecimal() and len(sent) <= 12 and 0 <= seconds - int(sent) < _NOTICES_SECONDS:
        return version
    return None
