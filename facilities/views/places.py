"""Pages for the registry: regions, hospitals, their settings and their journal."""

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from facilities import queries
from facilities.access import actor_of
from facilities.forms.places import FacilityForm, NewRegionForm, RegionForm
from facilities.roles import Permission
from facilities.search import search_facilities
from facilities.services.regions import add_region, change_region
from facilities.services.registry import save_facility
from facilities.web.forms.base import SaveResult, save
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.pages import form_page, paginate, place_at, search_text
from facilities.web.pagination import history_page, rows_needed
from facilities.web.url_patterns import place_url


@require_safe
def places(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    context = {
        "grants": actor.grants,
        "top_regions": actor.regions().filter(parent=None) if actor.unrestricted else None,
    }
    return render(request, "facilities/places.html", context)


@require_safe
def hospitals(request: HttpRequest, slug: str) -> HttpResponse:
    actor = actor_of(request)
    region = actor.region(slug, Permission.MANAGE)
    search = search_text(request)
    found = search_facilities(queries.facilities_in(actor, region), search)
    staff = Count("grants__person", filter=Q(grants__person__is_active=True), distinct=True)
    context = {
        "place": region,
        "search": search,
        "page": paginate(request, found.annotate(staff=staff).order_by("name", "id"), 100),
        "children": region.children.all(),
    }
    return render(request, "facilities/hospitals.html", context)


def add_hospital(request: HttpRequest, slug: str) -> HttpResponse:
    actor = actor_of(request)
    region = actor.region(slug, Permission.REGISTER)
    form = FacilityForm(posted_or_draft(request), actor=actor, place=region)

    def act() -> SaveResult:
        added = save_facility(actor=actor, facility=None, values=form.answers(), now=timezone.now())
        assumed = f" Its time zone is taken to be {added.time_zone}."
        said = f"Added {added}.{assumed if added.time_zone_assumed else ''}"
        return SaveResult(added.get_absolute_url(), said)

    return save(request, form, act=act) or form_page(
        request, form, title="Add a hospital", button="Add hospital", place=region
    )


def hospital_settings(request: HttpRequest, code: str) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.MANAGE)
    form = FacilityForm(posted_or_draft(request), actor=actor, place=facility)

    def act() -> SaveResult:
        saved = save_facility(
            actor=actor, facility=facility, values=form.changes(), now=timezone.now()
        )
        rezoned = f" The time zone is now {saved.time_zone}."
        said = f"Saved the settings.{rezoned if saved.time_zone != facility.time_zone else ''}"
        return SaveResult(place_url("settings", saved), said)

    return save(request, form, act=act) or form_page(
        request, form, title="Settings", button="Save settings", place=facility
    )


def new_region(request: HttpRequest, slug: str = "") -> HttpResponse:
    actor = actor_of(request)
    parent = actor.region(slug, Permission.REGISTER) if slug else None
    if parent is None:
        actor.require_administrator()
    form = NewRegionForm(
        posted_or_draft(request), initial={"time_zone": parent and parent.time_zone}
    )

    def act() -> SaveResult:
        region = add_region(actor=actor, parent=parent, now=timezone.now(), **form.answers())
        return SaveResult(place_url("hospitals", region), f"Added {region}.")

    title = "Add a sub-region" if parent else "Add a region"
    under = {"place": parent} if parent else {}
    return save(request, form, act=act) or form_page(
        request, form, title=title, button="Add region", **under
    )


def region_settings(request: HttpRequest, slug: str) -> HttpResponse:
    actor = actor_of(request)
    region = actor.region(slug, Permission.MANAGE)
    form = RegionForm(posted_or_draft(request), region=region)

    def act() -> SaveResult:
        change_region(actor=actor, region=region, values=form.changes(), now=timezone.now())
        return SaveResult(place_url("settings", region), "Saved the settings.")

    return save(request, form, act=act) or form_page(
        request, form, title="Settings", button="Save settings", place=region
    )


@require_safe
def journal(request: HttpRequest, **key: str) -> HttpResponse:
    place = place_at(request, Permission.MANAGE, **key)
    entries = queries.journal_of(actor_of(request), place, newest=rows_needed(request))
    page = history_page(request, entries)
    return render(request, "facilities/journal.html", {"place": place, "page": page})
