"""Plausibility checks of a facility's coordinates."""

from collections.abc import Mapping
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from facilities.locations.areas import AREAS, area_of
from facilities.locations.states import STATES, abbreviate
from facilities.models import Facility
from facilities.plausibility import PlausibilityWarning
from sheets.coordinates import Coordinates

ANTARCTIC = -60
# How far the sun's time may be from the clock's, in hours, at a point within a time zone.
SOLAR_HOURS = 2.5
_ANY_DAY = datetime(2026, 1, 15)  # noqa: DTZ001


class Location(NamedTuple):
    state: str = ""
    zip: str = ""
    county: str = ""
    city: str = ""
    latitude: float | None = None
    longitude: float | None = None

    @classmethod
    def of(cls, facility: Facility | None, changes: Mapping[str, Any]) -> "Location":
        """Return a facility's location as it would be after the changes."""
        stored = {name: getattr(facility, name) for name in cls._fields} if facility else {}
        return cls(**stored | {name: changes[name] for name in cls._fields if name in changes})

    @property
    def point(self) -> Coordinates | None:
        """Return the coordinates, or None if missing or 0, 0, which a failed geocode gives."""
        if self.latitude is None or self.longitude is None or not (self.latitude or self.longitude):
            return None
        return Coordinates(self.latitude, self.longitude)


class UnlikelyPoint(NamedTuple):
    message: str
    is_slip: bool  # swapping the numbers, or changing a sign, would put it right

    @property
    def doubt(self) -> PlausibilityWarning:
        return PlausibilityWarning(
            field="latitude", code="unlikely_coordinates", message=self.message
        )


def check_coordinates(location: Location, zone: str | None) -> UnlikelyPoint | None:
    """Return why the coordinates are unlikely, or None if they are plausible.

    They are checked against the state, or against `zone` if the state is not known.
    """
    point, area = location.point, area_of(location.state)
    if point is None:
        return None

    def fits(latitude: float, longitude: float) -> bool:
        if area:
            return area.is_near(latitude, longitude)
        return ANTARCTIC < latitude <= 90 and (not zone or _keeps_time_with(zone, longitude))

    if fits(*point):
        return None
    north, east = point
    slips = {
        (north, -east): "The longitude may have the wrong sign.",
        (east, north): "Latitude and longitude may be swapped.",
        (-north, east): "The latitude may have the wrong sign.",
        (east, -north): "Latitude and longitude may be swapped, with a minus sign lost.",
    }
    if not area and north <= ANTARCTIC:
        del slips[-north, east]
    slip = next((said for meant, said in slips.items() if fits(*meant)), "")
    if area and not slip and zone and is_abroad(zone) and _keeps_time_with(zone, east):
        return None
    if area:
        where = f"far from {STATES[abbreviate(location.state)]}"
    elif north <= ANTARCTIC:
        where = "in Antarctica"
    elif slip:
        where = f"far from the time zone {zone}"
    else:
        return None  # a region may span the globe
    message = f"The coordinates {north:.9g}, {east:.9g} are {where}. {slip}"
    return UnlikelyPoint(message.strip(), is_slip=bool(slip))


@cache
def is_abroad(zone: str) -> bool:
    """Return whether no known state has this zone's offset, so "WA" may be Western Australia."""
    known = {_hours_ahead(each) for area in AREAS.values() for each in area.zones}
    return _hours_ahead(zone) not in {0, *known}  # UTC says nothing of where a region is


def _hours_ahead(zone: str) -> float:
    offset = ZoneInfo(zone).utcoffset(_ANY_DAY)
    assert offset is not None
    return offset.total_seconds() / 3600


def _keeps_time_with(zone: str, longitude: float) -> bool:
    apart = (longitude / 15 - _hours_ahead(zone)) % 24
    return min(apart, 24 - apart) <= SOLAR_HOURS
