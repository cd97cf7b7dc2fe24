from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_safe

from bscet.views.dashboard import live_dashboard
from edimpact.models import InternalDisaster
from edimpact.queries import disasters_for, open_disasters
from facilities.access import Actor, actor_of, person_of
from facilities.models import Facility, Region
from facilities.queries import home_region, on_board
from facilities.roles import Permission
from facilities.web.etags import version_of
from facilities.web.pages import live_page, page_of, search_of
from hospital.kept import kept_statuses
from hospital.status import HospitalStatus, next_change
from regional.board import summary as boards
from regional.board.beds import bed_table
from regional.board.etags import board_version
from regional.displays.services import display_for
from surge.rules.tables import COMPONENTS

ROWS = 500  # on one page; the totals always cover every hospital
Rows = Callable[[Region, list[HospitalStatus]], dict[str, Any]]


@require_safe
def board(request: HttpRequest, slug: str) -> HttpResponseBase:
    search, show = search_of(request), request.GET.get("show", "")

    def rows(region: Region, found: list[HospitalStatus]) -> dict[str, Any]:
        shown = boards.worst_first(boards.select(found, search=search, show=show))
        return {
            "sub_regions": boards.by_sub_region(region, found),
            "page": page_of(request, shown, ROWS),
            "components": COMPONENTS,
            "filters": boards.FILTERS,
            "search": search,
            "show": show,
        }

    return _live(request, "board", slug, rows)


@require_safe
def dispatch(request: HttpRequest, slug: str) -> HttpResponseBase:
    """Who is open, for what, and until when."""
    search = search_of(request)

    def rows(region: Region, found: list[HospitalStatus]) -> dict[str, Any]:
        shown = boards.for_dispatch(boards.select(found, search=search, show=""))
        return {"page": page_of(request, shown, ROWS), "search": search, "filters": True}

    return _live(request, "dispatch", slug, rows)


@require_safe
def beds(request: HttpRequest, slug: str) -> HttpResponseBase:
    """Each planned hospital's free beds, and its surge reserve."""

    def rows(region: Region, found: list[HospitalStatus]) -> dict[str, Any]:
        table = bed_table(found)
        page = page_of(request, list(table.cells), ROWS)
        return {"table": table, "page": page, "unreadable": [s for s in found if s.error]}

    return _live(request, "beds", slug, rows)


@require_safe
def wall(request: HttpRequest, slug: str) -> HttpResponseBase:
    return _live(request, "wall", slug, _tiles)


@login_not_required
@require_safe
def display(request: HttpRequest, key: str) -> HttpResponseBase:
    """A wall display on its own link, which shows one place and can do nothing else."""
    place, actor = display_for(key).place, Actor.system()
    if isinstance(place, Facility):
        return live_dashboard(request, actor, place, wall=True)
    facilities, now = on_board(actor, place), timezone.now()
    return _page(
        request,
        "wall",
        version_of(facilities, actor, request.get_full_path()),
        now,
        lambda: _context(actor, place, open_disasters(facilities), _tiles, now),
    )


def _tiles(region: Region, found: list[HospitalStatus]) -> dict[str, Any]:
    return {"statuses": boards.worst_first(found)[:ROWS]}


def _live(request: HttpRequest, name: str, slug: str, rows: Rows) -> HttpResponseBase:
    now = timezone.now()

    def read() -> dict[str, Any]:
        actor = actor_of(request)
        region = actor.region(slug, Permission.VIEW_STATUS)
        return _context(actor, region, disasters_for(actor, region), rows, now)

    version = board_version(person_of(request), slug, request.get_full_path(), disasters=True)
    return _page(request, name, version, now, read)


def _page(
    request: HttpRequest, name: str, version: str, now: datetime, read: Callable[[], dict[str, Any]]
) -> HttpResponseBase:
    page, part = f"regional/{name}.html", f"regional/_{name}.html"
    return live_page(request, page=page, part=part, version=version, now=now, read=read)


def _context(
    actor: Actor, region: Region, disasters: list[InternalDisaster], rows: Rows, now: datetime
) -> dict[str, Any]:
    found = kept_statuses(on_board(actor, region), now)
    return {
        "place": region,
        "disasters": disasters,
        "summary": boards.summarize(found),
        "changes_at": next_change(found, now),
        **rows(region, found),
    }


@require_safe
def own_board(request: HttpRequest) -> HttpResponse:
    region = home_region(actor_of(request))
    if region is None:
        return redirect("places")
    query = request.GET.urlencode()
    return redirect(region.get_absolute_url() + (f"?{query}" if query else ""))
