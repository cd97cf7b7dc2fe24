from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_safe

from alerts.inbox_version import inbox_version
from bscet.rules.units import BED_TYPES
from bscet.views.dashboard import live_dashboard
from edimpact.models import InternalDisaster
from edimpact.queries import disasters_for, open_disasters
from facilities.access import Actor, actor_of, person_of
from facilities.models import Facility, Region
from facilities.queries import home_region, on_board
from facilities.roles import Permission
from facilities.web.etags import version_of
from facilities.web.fragments import Rows, render_part
from facilities.web.live import delta_page
from facilities.web.pages import page_of, search_of
from hospital import rows as html
from hospital.kept import kept_statuses
from hospital.status import HospitalStatus, next_change, remembered
from regional.board import summary as boards
from regional.board.beds import bed_table
from regional.board.etags import board_version
from regional.displays.services import display_for
from surge.rules.tables import COMPONENTS

ROWS = 500  # on one page; the totals always cover every hospital
Content = Callable[[Region, list[HospitalStatus]], dict[str, Any]]

_board_rows = remembered(html.render_board_rows)


@require_safe
def board(request: HttpRequest, slug: str) -> HttpResponseBase:
    search, show = search_of(request), request.GET.get("show", "")

    def rows(region: Region, found: list[HospitalStatus]) -> dict[str, Any]:
        shown = boards.worst_first(boards.select(found, search=search, show=show))
        page = page_of(request, shown, ROWS)
        return {
            "rows": [_board_rows(each)[each.facility.region_id != region.pk] for each in page],
            "sub_regions": boards.by_sub_region(region, found),
            "page": page,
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
        page = page_of(request, shown, ROWS)
        texts = [html.render_dispatch_row(each) for each in page]
        return {"rows": texts, "page": page, "search": search, "filters": True}

    return _live(request, "dispatch", slug, rows)


@require_safe
def beds(request: HttpRequest, slug: str) -> HttpResponseBase:
    """Each planned hospital's free beds, and its surge reserve."""

    def rows(region: Region, found: list[HospitalStatus]) -> dict[str, Any]:
        table = bed_table(found)
        page = page_of(request, [status for status, _ in table.rows], ROWS)
        types = [kind for kind, label in BED_TYPES.items() if label in table.labels]
        return {
            "rows": [html.render_beds_row(each, types) for each in page],
            "table": table,
            "page": page,
            "unreadable": [s for s in found if s.error],
        }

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
    tiles = [html.render_wall_tile(each) for each in boards.worst_first(found)[:ROWS]]
    return {"rows": tiles, "shown": len(tiles)}


def _live(request: HttpRequest, name: str, slug: str, rows: Content) -> HttpResponseBase:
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
    def with_part() -> dict[str, Any]:
        context = {"now": now, **read()}
        rows = Rows.of(context.pop("rows"))
        return {**context, "part": render_part(request, f"regional/_{name}.html", context, rows)}

    return delta_page(
        request,
        page=f"regional/{name}.html",
        version=version,
        now=now,
        read=with_part,
        notices_version=None if name == "wall" else partial(inbox_version, person_of(request)),
    )


def _context(
    actor: Actor, region: Region, disasters: list[InternalDisaster], rows: Content, now: datetime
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
