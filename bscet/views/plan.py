"""The Surge Planning Master, the ratios and the thresholds."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from alerts.audience import Audience
from alerts.kinds import BEDS
from bscet.forms.plan import RatiosGrid, ServiceRows, ServicesGrid, ThresholdsForm, UnitsGrid
from bscet.queries import House, services_of, units_of
from bscet.rules.units import TIERS
from bscet.services.plan import approve_ratios, editing_plan, set_thresholds, start_from_template
from bscet.views.shortcuts import base_context, house_at
from facilities.access import actor_of
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.forms.base import Form, SaveResult, save, save_button
from facilities.web.forms.session_drafts import posted_or_draft


def master(request: HttpRequest, code: str) -> HttpResponse:
    writes = request.method == "POST"
    house = house_at(request, code, Permission.PLAN_BEDS if writes else Permission.VIEW_HISTORY)
    facility, page = house.facility, reverse("bed_plan", args=[code])
    who: dict[str, Any] = {"actor": actor_of(request), "facility": facility, "now": house.now}

    def start() -> SaveResult:
        start_from_template(**who)
        said = "Enter each unit’s beds. Remove what you do not have."
        return SaveResult(reverse("edit_units", args=[code]), said)

    def approve() -> SaveResult:
        approve_ratios(**who)
        return SaveResult(page, "Recorded that the hospital has approved these ratios.")

    if "template" in request.POST:
        return save_button(request, act=start, back_to=page)
    if writes and "approve" not in request.POST:
        return redirect(page)
    form = Form(request.POST if writes else None)
    form.pressed = ("approve", "")
    form.rely_on(lambda: _ratios_in_words(facility), lock=facility)
    # Include removed services, since one may have been removed after the units were read.
    services = {service.pk: service for service in facility.services.all()}
    rows = [(each, services.pop(each.service.id)) for each in house.tool.services]
    unused = [service for service in services.values() if service.active]
    context = base_context(house, form=form, rows=rows, tiers=TIERS, unused=unused)
    return save(request, form, act=approve) or render(request, "bscet/plan.html", context)


def edit_units(request: HttpRequest, code: str) -> HttpResponse:
    house = house_at(request, code, Permission.PLAN_BEDS)
    units, services = list(units_of(house.facility)), list(services_of(house.facility))
    form = UnitsGrid(posted_or_draft(request), units=units, services=services, house=house)
    return _edit(request, house, form, "bscet/edit_units.html", then="bed_plan")


def edit_services(request: HttpRequest, code: str) -> HttpResponse:
    house = house_at(request, code, Permission.PLAN_BEDS)
    form = ServicesGrid(
        posted_or_draft(request), services=list(services_of(house.facility)), house=house
    )
    return _edit(request, house, form, "bscet/edit_services.html", then="bed_plan")


def adjust_ratios(request: HttpRequest, code: str) -> HttpResponse:
    house = house_at(request, code, Permission.PLAN_BEDS)
    in_use = house.facility.services.filter(pk__in={unit.service.id for unit in house.units})
    form = RatiosGrid(posted_or_draft(request), services=list(in_use))
    return _edit(request, house, form, "bscet/adjust_ratios.html", then="response_tool")


def thresholds(request: HttpRequest, code: str) -> HttpResponse:
    house = house_at(request, code, Permission.PLAN_BEDS)
    form = ThresholdsForm(posted_or_draft(request), plan=house.plan, units=house.units)

    def act() -> SaveResult:
        changes = form.changes()
        set_thresholds(
            actor=actor_of(request), facility=house.facility, values=changes, now=house.now
        )
        said = "Saved the thresholds." if changes else "Nothing was changed."
        return SaveResult(reverse("readiness", args=[code]), said)

    alerted = Audience([house.facility]).of(house.facility, BEDS, rank=1)
    context = base_context(house, form=form, alerted=sorted(map(str, alerted)))
    return save(request, form, act=act) or render(request, "bscet/thresholds.html", context)


def _edit(
    request: HttpRequest, house: House, form: UnitsGrid | ServiceRows, page: str, then: str
) -> HttpResponse:
    def act() -> SaveResult:
        with editing_plan(actor=actor_of(request), facility=house.facility, now=house.now) as plan:
            before = set(plan.services)
            form.apply(plan)
        new = (each for pk, each in plan.services.items() if pk not in before)
        if empty := [each.name for each in new if not plan.shared(each, besides=None)]:
            said = f"Saved. Now add the units of {', '.join(empty)}."
            return SaveResult(reverse("edit_units", args=[house.facility.code]), said)
        said = "Saved." if plan.entries else "Nothing was changed."
        return SaveResult(reverse(then, args=[house.facility.code]), said)

    return save(request, form, act=act) or render(request, page, base_context(house, form=form))


def _ratios_in_words(facility: Facility) -> dict[str, str]:
    return {
        s.name: f"{s.patients_per_rn} patients per RN, {s.beds_per_extender} beds per extender"
        for s in services_of(facility)
    }
