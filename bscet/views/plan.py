"""The Surge Planning Master, the ratios and the thresholds."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from bscet.forms.plan import RatiosGrid, ServiceRows, ServicesGrid, ThresholdsForm, UnitsGrid
from bscet.queries import House, units_of
from bscet.rules.units import TIERS
from bscet.services.plan import approve_ratios, editing_plan, set_thresholds, start_from_template
from bscet.views.reach import about, house_at
from facilities.access import actor_of
from facilities.forms.base import Saved, save
from facilities.login import typed
from facilities.roles import Permission
from facilities.views.pages import form_page, refusal_shown


def master(request: HttpRequest, code: str) -> HttpResponse:
    writes = request.method == "POST"
    house = house_at(request, code, Permission.PLAN_BEDS if writes else Permission.VIEW_HISTORY)
    if not writes:
        services = {service.pk: service for service in house.facility.services.all()}
        rows = [(each, services[each.service.id]) for each in house.tool.services]
        return render(request, "bscet/plan.html", about(house, rows=rows, tiers=TIERS))
    actor, facility = actor_of(request), house.facility
    with refusal_shown(request):
        if "template" in request.POST:
            start_from_template(actor=actor, facility=facility, now=house.now)
            messages.success(request, "Enter each unit’s beds. Remove what you do not have.")
            return redirect("edit_units", code)
        if "approve" in request.POST:
            approve_ratios(actor=actor, facility=facility, now=house.now)
            messages.success(request, "Recorded that the hospital has approved these ratios.")
    return redirect("bed_plan", code)


def edit_units(request: HttpRequest, code: str) -> HttpResponse:
    house = house_at(request, code, Permission.PLAN_BEDS)
    units, services = list(units_of(house.facility)), list(house.facility.services.all())
    form = UnitsGrid(typed(request), units=units, services=services)
    return _edit(request, house, form, "bscet/edit_units.html", then="bed_plan")


def edit_services(request: HttpRequest, code: str) -> HttpResponse:
    house = house_at(request, code, Permission.PLAN_BEDS)
    form = ServicesGrid(typed(request), services=list(house.facility.services.all()))
    return _edit(request, house, form, "bscet/edit_services.html", then="bed_plan")


def adjust_ratios(request: HttpRequest, code: str) -> HttpResponse:
    house = house_at(request, code, Permission.PLAN_BEDS)
    in_use = house.facility.services.filter(pk__in={unit.service.id for unit in house.units})
    form = RatiosGrid(typed(request), services=list(in_use))
    return _edit(request, house, form, "bscet/adjust_ratios.html", then="response_tool")


def thresholds(request: HttpRequest, code: str) -> HttpResponse:
    house = house_at(request, code, Permission.PLAN_BEDS)
    form = ThresholdsForm(typed(request), plan=house.plan)

    def act() -> Saved:
        set_thresholds(
            actor=actor_of(request), facility=house.facility, values=form.changes(), now=house.now
        )
        return Saved(reverse("readiness", args=[code]), "Saved the thresholds.")

    return save(request, form, act=act) or form_page(
        request,
        form,
        title="Thresholds that alert the committee",
        intro="They are checked at each census. Leave one blank to turn it off.",
        button="Save thresholds",
        place=house.facility,
    )


def _edit(
    request: HttpRequest, house: House, form: UnitsGrid | ServiceRows, page: str, then: str
) -> HttpResponse:
    def act() -> Saved:
        with editing_plan(actor=actor_of(request), facility=house.facility, now=house.now) as plan:
            form.apply(plan)
        said = "Saved." if plan.entries else "Nothing was changed."
        return Saved(reverse(then, args=[house.facility.code]), said)

    return save(request, form, act=act) or render(request, page, about(house, form=form))
