from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_safe

from facilities.access import actor_of
from facilities.freshness import version_of
from facilities.queries import home_region
from facilities.roles import Permission
from facilities.views.pages import live_page, page_of
from hospital.status import next_change, statuses
from regional import board as boards
from regional.queries import on_board
from surge.rules.tables import COMPONENTS

ROWS = 500  # on one page; the totals always cover every hospital


@require_safe
def board(request: HttpRequest, slug: str) -> HttpResponseBase:
    actor, now = actor_of(request), timezone.now()
    region = actor.region(slug, Permission.VIEW_STATUS)
    facilities = on_board(actor, region)
    search, show = request.GET.get("q", "")[:200], request.GET.get("show", "")

    def read() -> dict[str, Any]:
        found = statuses(facilities, now)
        shown = boards.worst_first(boards.select(found, search=search, show=show))
        return {
            "place": region,
            "summary": boards.summarize(found),
            "sub_regions": boards.by_sub_region(region, found),
            "page": page_of(request, shown, ROWS),
            "components": COMPONENTS,
            "filters": boards.FILTERS,
            "search": search,
            "show": show,
            "changes_at": next_change(found, now),
        }

    return live_page(
        request,
        page="regional/board.html",
        part="regional/_board.html",
        version=version_of(facilities, actor, request.get_full_path()),
        now=now,
        read=read,
    )


@require_safe
def own_board(request: HttpRequest) -> HttpResponse:
    region = home_region(actor_of(request))
    if region is None:
        return redirect("places")
    query = request.GET.urlencode()
    return redirect(region.get_absolute_url() + (f"?{query}" if query else ""))
