"""How each of the bed pages finds its hospital and its unit."""

from django.http import Http404, HttpRequest
from django.utils import timezone

from bscet.queries import House, house_of
from bscet.rules.units import UnitState
from facilities.access import actor_of
from facilities.roles import Permission


def house_at(request: HttpRequest, code: str, permission: Permission) -> House:
    return house_of(actor_of(request).facility(code, permission), timezone.now())


def unit_in(house: House, pk: int) -> UnitState:
    unit = house.unit(pk)
    if unit is None:
        raise Http404
    return unit


def about(house: House, **context: object) -> dict[str, object]:
    return {"place": house.facility, "house": house, "now": house.now, **context}
