from collections.abc import Callable
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_safe

from bscet.views.dashboard import live_dashboard
from edimpact.models import InternalDisaster
from edimpact.queries import open_disasters
from facilities.access import Actor, actor_of
from facilities.freshness import version_of
from facilities.models import Facility, Region
from facilities.queries import home_region
from facilities.roles import Permission
from facilities.views.pages import live_page, page_of
from hospital.status import HospitalStatus, next_change, statuses
from regional import board as boards
from regional.beds import bed_table
from regional.displays import display_for
from regional.queries import disasters_for, on_board
from surge.rules.tables import COMPONENTS

ROWS = 500  # on one page; the totals always cover every hospital
Rows = Callable[[list[HospitalStatus]], dict[str, Any]]


@require_safe
def board(request: HttpRequest, slug: str) -> HttpResponseBase:
    actor = actor_of(request)
    region = actor.region(slug, Permission.VIEW_STATUS)
    search, show = request.GET.get("q", "")[:200], request.GET.get("show", "")

    def rows(found: list[HospitalStatus]) -> dict[str, Any]:
        shown = boards.worst_first(boards.select(found, search=search, show=show))
        return {
            "sub_regions": boards.by_sub_region(region, found),
            "page": page_of(request, shown, ROWS),
            "components": COMPONENTS,
            "filters": boards.FILTERS,
            "search": search,
            "show": show,
        }

    return _live(request, "board", actor, region, disasters_for(actor, region), rows)


@require_safe
def dispatch(request: HttpRequest, slug: str) -> HttpResponseBase:
    """Who is open, for what, and until when."""
    actor = actor_of(request)
    region = actor.region(slug, Permission.VIEW_STATUS)
    search = request.GET.get("q", "")[:200]

    def rows(found: list[HospitalStatus]) -> dict[str, Any]:
        shown = boards.for_dispatch(boards.select(found, search=search, show=""))
        return {"page": page_of(request, shown, ROWS), "search": search, "filters": True}

    return _live(request, "dispatch", actor, region, disasters_for(actor, region), rows)


@require_safe
def beds(request: HttpRequest, slug: str) -> HttpResponseBase:
    """Each hospital's beds available now by its census, and its surge reserve."""
    actor = actor_of(request)
    region = actor.region(slug, Permission.VIEW_STATUS)

    def rows(found: list[HospitalStatus]) -> dict[str, Any]:
        table = bed_table(found)
        return {"table": table, "page": page_of(request, table.rows, ROWS)}

    return _live(request, "beds", actor, region, disasters_for(actor, region), rows)


@require_safe
def wall(request: HttpRequest, slug: str) -> HttpResponseBase:
    actor = actor_of(request)
    region = actor.region(slug, Permission.VIEW_STATUS)
    return _live(request, "wall", actor, region, disasters_for(actor, region), _tiles)


@login_not_required
@require_safe
def display(request: HttpRequest, key: str) -> HttpResponseBase:
    """A wall display on its own link, which shows one place and can do nothing else."""
    place, actor = display_for(key).place, Actor.system()
    if isinstance(place, Facility):
        return live_dashboard(request, actor, place, wall=True)
    return _live(request, "wall", actor, place, open_disasters(on_board(actor, place)), _tiles)


def _tiles(found: list[HospitalStatus]) -> dict[str, Any]:
    return {"statuses": boards.worst_first(found)[:ROWS]}


def _live(
    request: HttpRequest,
    name: str,
    actor: Actor,
    region: Region,
    disasters: list[InternalDisaster],
    rows: Rows,
) -> HttpResponseBase:
    facilities, now = on_board(actor, region), timezone.now()

    def read() -> dict[str, Any]:
        found = statuses(facilities, now)
        return {
            "place": region,
            "disasters": disasters,
            "summary": boards.summarize(found),
            "changes_at": next_change(found, now),
            **rows(found),
        }

    heading = [disaster.pk for disaster in disasters]
    return live_page(
        request,
        page=f"regional/{name}.html",
        part=f"regional/_{name}.html",
        version=version_of(facilities, actor, request.get_full_path(), heading),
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
