"""Helpers for the page views of every app: lookup, search, pagination, forms and refreshing."""

import secrets
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from facilities.access import actor_of
from facilities.models import Place
from facilities.roles import Permission
from facilities.web.etags import conditional_response
from facilities.web.forms.base import Form
from facilities.web.live import with_live_headers


def place_at(request: HttpRequest, permission: Permission, code: str = "", slug: str = "") -> Place:
    actor = actor_of(request)
    return actor.facility(code, permission) if code else actor.region(slug, permission)


def search_text(request: HttpRequest) -> str:
    """Return the text of a page's search field, without the NULs that PostgreSQL refuses."""
    return request.GET.get("q", "").replace("\0", "").strip()[:200]


def paginate(request: HttpRequest, records: QuerySet[Any] | list[Any], size: int = 50) -> Page[Any]:
    return Paginator(records, size).get_page(request.GET.get("page"))


def form_page(
    request: HttpRequest, form: Form, *, title: str, button: str, **context: object
) -> HttpResponse:
    """Render a page that is one plain form, under the tabs of its `place` if it has one."""
    layout = "layouts/place.html" if "place" in context else "layouts/plain.html"
    context |= {"form": form, "title": title, "button": button, "layout": layout}
    return render(request, "forms/page.html", context)


def unique_version() -> str:
    """Return a random version, for a small live page that is built again at each refresh."""
    return secrets.token_hex(12)


def live_page(
    request: HttpRequest,
    *,
    page: str,
    part: str,
    version: str,
    now: datetime,
    read: Callable[[], dict[str, Any]],
) -> HttpResponseBase:
    """Answer with a page, or for a refresh with its whole `part`, or 304 while `version` stands.

    For a page of many rows, `facilities.web.live.delta_page` sends only those that changed.
    """

    def build() -> tuple[HttpResponseBase, datetime]:
        # Ages are shown in minutes, and collections fall on whole ones.
        good_until = now.replace(second=0, microsecond=0) + timedelta(minutes=1)
        context = {"now": now, "live_part": part, **read()}
        good_until = min(good_until, context.get("changes_at") or good_until)
        return render(request, "layouts/_refreshed.html", context), good_until

    response: HttpResponseBase
    if "HX-Request" in request.headers:
        response = conditional_response(request, version=version, now=now, build=build)
    else:
        response = render(request, page, {"now": now, "live_part": part, **read()})
    return with_live_headers(response, now)
