"""Working out the time zone of a facility for which nobody has stated one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cache, cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.db.models import QuerySet

from facilities.locations.areas import SECOND_ZONE_ZIPS, Area, area_of
from facilities.locations.plausibility import Location, check_coordinates, is_abroad
from facilities.locations.states import abbreviate
from facilities.locations.zone_lookup import zone_at
from facilities.models import Facility, Region
from sheets.coordinates import Coordinates
from sheets.headers import header_key

COORDINATES = "the coordinates"
_Key = tuple[str, str, str]  # a state, a kind of place within it, and that place


class ZoneGuess(NamedTuple):
    zone: str
    basis: str  # follows the word "from"


class ZoneGuesser:
    """Guesses time zones from a location, the stored facilities and those about to be stored."""

    def __init__(self, stored: QuerySet[Facility], arriving: Iterable[Location] = ()) -> None:
        self._stored, self._arriving = stored, list(arriving)
        self._states_in = cache(self._find_states_in)

    def guess(self, location: Location, region: Region | None) -> ZoneGuess | None:
        """Return the likeliest time zone, or None if the location says nothing of it."""
        if zone := zone_of_point(location, region.time_zone if region else None):
            return ZoneGuess(zone, COORDINATES)
        if (area := area_of(location.state)) is None or (region and is_abroad(region.time_zone)):
            return None
        if len(area.zones) == 1:
            return ZoneGuess(area.zones[0], "the state")
        return self._from_neighbors(location) or self._within(area, location, region)

    def revise(self, before: Location, after: Location, region: Region) -> ZoneGuess | None:
        """Return a new guess if the change of location is new evidence, or else None.

        Losing the coordinates, or gaining unlikely ones, is not evidence.
        """
        if before == after:
            return None
        guess = self.guess(after, region)
        same_address = list(_keys(before)) == list(_keys(after)) and before.state == after.state
        return None if guess and guess.basis != COORDINATES and same_address else guess

    def _from_neighbors(self, location: Location) -> ZoneGuess | None:
        """Guess from hospitals in the same ZIP code, county or city.

        The first of those whose hospitals agree is used, or else the first that has any.
        """
        votes = []
        for key in _keys(location):
            zones = Counter(sorted(filter(None, (zone_at(*p) for p in self._points.get(key, ())))))
            if zones:
                guess = ZoneGuess(zones.most_common(1)[0][0], f"hospitals in the same {key[1]}")
                votes.append((not all(same_clock(guess.zone, zone) for zone in zones), guess))
        return min(votes, key=lambda vote: vote[0])[1] if votes else None

    def _within(self, area: Area, location: Location, region: Region | None) -> ZoneGuess:
        state = abbreviate(location.state)
        if location.zip.startswith(SECOND_ZONE_ZIPS.get(state, ())):
            return ZoneGuess(area.zones[1], "the ZIP code")
        # The zone of a region that spans states says nothing of where in one a hospital is.
        fits = region and any(same_clock(region.time_zone, zone) for zone in area.zones)
        if region and fits and self._states_in(region) <= {state}:
            return ZoneGuess(region.time_zone, "the region, in a state with several zones")
        return ZoneGuess(area.zones[0], "the main zone of a state with several")

    def _find_states_in(self, region: Region) -> set[str]:
        members = self._stored.filter(region__path__startswith=region.path).order_by()
        states = {*members.values_list("state", flat=True), *(e.state for e in self._arriving)}
        return {abbreviate(state) for state in states if state}

    @cached_property
    def _points(self) -> dict[_Key, set[Coordinates]]:
        stored = self._stored.exclude(latitude=None).order_by().values_list(*Location._fields)
        points = defaultdict(set)
        for location in (*map(Location._make, stored), *self._arriving):
            if location.point and not check_coordinates(location, None):
                for key in _keys(location):
                    points[key].add(location.point)
        return points


def zone_of_point(location: Location, home_zone: str | None) -> str | None:
    """Return the time zone at the coordinates, unless they are unknown or unlikely."""
    if location.point is None or check_coordinates(location, home_zone):
        return None
    return zone_at(*location.point)


def contradicts(location: Location, zone: str) -> str | None:
    """Return a time zone of the location if `zone` cannot be right for it, or else None."""
    if found := zone_of_point(location, zone):
        return None if same_clock(found, zone) else found
    area = area_of(location.state)
    if area and not any(same_clock(zone, each) for each in area.zones):
        return area.zones[0]
    return None


@cache
def same_clock(one: str, other: str) -> bool:
    """Return whether two zones agree in winter and in summer, as Detroit and New York do."""
    days = (datetime(2026, 1, 15), datetime(2026, 7, 15))  # noqa: DTZ001
    return all(ZoneInfo(one).utcoffset(day) == ZoneInfo(other).utcoffset(day) for day in days)


def _keys(location: Location) -> Iterator[_Key]:
    county = header_key(location.county).removesuffix("county")
    places = {"ZIP code": location.zip[:5], "county": county, "city": header_key(location.city)}
    state = abbreviate(location.state)
    return ((state, kind, place) for kind, place in places.items() if place)
