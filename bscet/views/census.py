"""Counting units and holds, and opening and closing units."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from bscet.forms.census import CensusForm, CensusGrid, HoldsForm, as_typed
from bscet.models import Census, Unit
from bscet.queries import house_of
from bscet.readiness import Binder
from bscet.services import census as counting
from bscet.services.opening import checklist_scope, close_unit, open_unit
from bscet.views.reach import about, house_at, unit_in
from facilities.access import actor_of
from facilities.forms.base import Form, Saved, save
from facilities.freshness import version_of
from facilities.login import typed
from facilities.models import Facility
from facilities.queries import history_of
from facilities.roles import Permission
from facilities.views.pages import form_page, live_page, refusal_shown
from facilities.wording import counted


@require_safe
def choose_unit(request: HttpRequest, code: str) -> HttpResponseBase:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.VIEW_HISTORY)

    def read() -> dict[str, Any]:
        house = house_of(facility, now)
        return about(house, changes_at=house.offer.changes_at)

    return live_page(
        request,
        page="bscet/census.html",
        part="bscet/_census.html",
        version=version_of(Facility.objects.filter(pk=facility.pk), actor),
        now=now,
        read=read,
    )


def count_unit(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    actor, house = actor_of(request), house_at(request, code, Permission.REPORT)
    facility, unit = house.facility, unit_in(house, pk)
    form = CensusForm(typed(request), unit=unit, may_plan=actor.may(Permission.PLAN_BEDS, facility))

    def act() -> Saved:
        given = counting.Counted(pk, form.values())
        counting.record_census(actor=actor, facility=facility, counted=given, now=house.now)
        free = unit_in(house_of(facility, house.now), pk).available or 0
        return Saved(
            reverse("census", args=[code]),
            f"Saved. {unit.name} has {counted(free, 'bed')} available.",
        )

    past = history_of(actor, facility, Census.objects).filter(unit=pk)[:10]
    record = Unit.objects.get(pk=pk)
    checklist = checklist_scope(record) if record.openings else ""
    context = about(house, form=form, unit=unit, past=past, checklist=checklist)
    return save(request, form, act=act) or render(request, "bscet/count_unit.html", context)


@require_safe
def preview(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    unit = unit_in(house_at(request, code, Permission.REPORT), pk)
    if "opening" in request.GET:
        unit = replace(unit, is_open=True)
    prefix = f"u{pk}-" if f"u{pk}-occupied" in request.GET else ""
    context = {"unit": unit, "after": as_typed(unit, request.GET, prefix)}
    return render(request, "bscet/_preview.html", context)


def count_house(request: HttpRequest, code: str) -> HttpResponse:
    actor, house = actor_of(request), house_at(request, code, Permission.REPORT)
    who: dict[str, Any] = {"actor": actor, "facility": house.facility, "now": house.now}
    data, may_plan = typed(request), actor.may(Permission.PLAN_BEDS, house.facility)
    form, holds = CensusGrid(data, house=house, may_plan=may_plan), HoldsForm(data, house=house)

    @transaction.atomic
    def act() -> Saved:
        counts = form.counts()
        if not counts and not holds.values():
            raise ValidationError("Enter the patients of at least one unit, or the holds.")
        outcomes = counting.record_censuses(counts=list(counts.values()), **who)
        for row_id, outcome in zip(counts, outcomes, strict=True):
            if isinstance(outcome, ValidationError):
                raise form.for_row(row_id, outcome)
        if holds.values():
            counting.record_holds(values=holds.values(), **who)
        said = f"Saved {counted(len(counts), 'unit')}{' and the holds' * bool(holds.values())}."
        return Saved(reverse("beds", args=[code]), said)

    context = about(house, form=form, holds=holds, parts=(form, holds))
    return save(request, form, holds, act=act) or render(request, "bscet/count_house.html", context)


def count_holds(request: HttpRequest, code: str) -> HttpResponse:
    house = house_at(request, code, Permission.REPORT)
    form = HoldsForm(typed(request), house=house)

    def act() -> Saved:
        counting.record_holds(
            actor=actor_of(request), facility=house.facility, values=form.values(), now=house.now
        )
        return Saved(reverse("beds", args=[code]), "Saved the holds.")

    context = about(house, form=form)
    return save(request, form, act=act) or render(request, "bscet/count_holds.html", context)


@require_POST
def call_round(request: HttpRequest, code: str) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.PLAN_BEDS)
    with refusal_shown(request):
        counting.call_round(actor=actor, facility=facility, now=timezone.now())
        messages.success(request, "The round is called, and the units’ reporters have been told.")
    return redirect("census", code)


def open_area(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    actor, house = actor_of(request), house_at(request, code, Permission.PLAN_BEDS)
    unit = unit_in(house, pk)
    form = CensusForm(typed(request), unit=replace(unit, is_open=True), may_plan=True)
    if unit.is_open and not form.is_bound:
        return redirect("count_unit", code, pk)

    def act() -> Saved:
        opened = open_unit(
            actor=actor, facility=house.facility, unit=pk, census=form.values(), now=house.now
        )
        return _to_checklist(code, opened, f"{opened} is open.")

    ready = (
        Binder(house.facility, house.units).readiness_of(unit) if unit.service.tier > 1 else None
    )
    context = about(house, form=form, unit=unit, opening=True, ready=ready)
    return save(request, form, act=act) or render(request, "bscet/count_unit.html", context)


def close_area(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    house = house_at(request, code, Permission.PLAN_BEDS)
    unit, form = unit_in(house, pk), Form(typed(request))

    def act() -> Saved:
        closed = close_unit(
            actor=actor_of(request), facility=house.facility, unit=pk, now=house.now
        )
        return _to_checklist(code, closed, f"{closed} is closed.")

    return save(request, form, act=act) or form_page(
        request,
        form,
        title=f"Close {unit.name}",
        intro="Its last census must be fresh, and show no patients. It then offers no beds.",
        button=f"Close {unit.name}",
        place=house.facility,
    )


def _to_checklist(code: str, unit: Unit, said: str) -> Saved:
    return Saved(reverse("bed_sheet", args=[code, "procedure", checklist_scope(unit)]), said)
