"""Helpers that the bed views share, to look up the hospital and unit and build the context."""

from collections.abc import Callable
from functools import wraps

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from bscet.models import Unit
from bscet.queries import House, house_of
from bscet.rules.units import UnitState
from facilities.access import actor_of
from facilities.roles import Permission

UnitView = Callable[[HttpRequest, str, int], HttpResponse]


def house_at(request: HttpRequest, code: str, permission: Permission) -> House:
    return house_of(actor_of(request).facility(code, permission), timezone.now())


def unit_in(house: House, pk: int) -> UnitState:
    unit = house.unit(pk)
    if unit is None:
        raise Http404
    return unit


def explains_removal(view: UnitView) -> UnitView:
    """Decorate a unit's view to render an explanatory 404 page if the unit has left the plan."""

    @wraps(view)
    def explain(request: HttpRequest, code: str, pk: int) -> HttpResponse:
        try:
            return view(request, code, pk)
        except Http404:
            own = actor_of(request).facilities(Permission.REPORT).filter(code=code)
            unit = Unit.objects.filter(facility__in=own, pk=pk, active=False).first()
            if unit is None:
                raise
            return render(request, "bscet/unit_removed.html", {"unit": unit}, status=404)

    return explain


def base_context(house: House, **context: object) -> dict[str, object]:
    return {"place": house.facility, "house": house, "now": house.now, **context}
