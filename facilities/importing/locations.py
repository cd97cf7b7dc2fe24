"""The coordinates and time zones of imported facilities, and what the summary says of them."""

from collections import defaultdict
from typing import Any

from facilities.locations.plausibility import Location, check_coordinates
from facilities.locations.time_zones import COORDINATES, ZoneGuesser, contradicts, same_clock
from facilities.models import Facility, Region
from facilities.services.registry import SavedFacility
from sheets.problems import sample

NAMED = 20
_ASSUMED = "Assumed time zones, which coordinates or a time_zone column will correct:"
_CORRECTED = "Corrected time zones that had been assumed:"
_KEPT = "Kept stated time zones that do not fit the location. Check them:"


def check_point(values: dict[str, Any], stored: Facility | None, zone: str | None) -> str:
    """Remove unknown or plainly mistyped coordinates from a row's values, and return any remark."""
    location = Location.of(stored, values)
    given = not values.keys().isdisjoint({"latitude", "longitude"})
    unlikely = check_coordinates(location, zone) if given or "state" in values else None
    # If the stored point is 0, 0, the row's values are saved, which clears both coordinates.
    unknown = location.point is None and not (stored and stored.latitude == stored.longitude == 0)
    if given and (unknown or (unlikely and unlikely.is_slip)):
        values.pop("latitude", None)
        values.pop("longitude", None)
        return f"{unlikely.message} They are left out." if unlikely else ""
    return f"{unlikely.message} They set no time zone." if unlikely else ""


class ZoneChooser:
    """Chooses each row's time zone, and collects notes on the choices for the import's summary."""

    def __init__(self, guesser: ZoneGuesser, time_zone: str | None) -> None:
        self._guesser, self._time_zone = guesser, time_zone
        self._bases: dict[str, str] = {}
        self._said: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))

    def choose(
        self, values: dict[str, Any], stored: Facility | None, region: Region | None
    ) -> None:
        """Put the zone into a row's values. A blank one takes the region's."""
        if "time_zone" in values or (stored and not stored.time_zone_assumed):
            return
        location = Location.of(stored, values)
        if stored:
            guess = self._guesser.revise(Location.of(stored, {}), location, stored.region)
            if guess is None or same_clock(guess.zone, stored.time_zone):
                values |= {"time_zone": stored.time_zone, "time_zone_assumed": True}
                return
        elif self._time_zone:
            values["time_zone"] = self._time_zone
            return
        else:
            guess = self._guesser.guess(location, region)
        values |= {"time_zone": guess.zone if guess else "", "time_zone_assumed": True}
        self._bases[stored.code if stored else values["code"]] = (
            guess.basis if guess else "the region"
        )

    def note(self, saved: SavedFacility) -> None:
        facility, name = saved.facility, f"{saved.facility} ({saved.facility.code})"
        zone, basis = facility.time_zone, self._bases.get(facility.code)
        if not facility.time_zone_assumed:
            if likely := contradicts(Location.of(facility, {}), zone):
                self._said[_KEPT][f"{zone}, where {likely} is likely"].append(name)
        elif basis and not saved.added:
            old = saved.changed["time_zone"][0]
            self._said[_CORRECTED][f"{zone} in place of {old}, from {basis}"].append(name)
        elif basis and basis != COORDINATES:
            self._said[_ASSUMED][f"{zone}, from {basis}"].append(name)

    def notes(self) -> list[str]:
        lines = []
        for heading, groups in self._said.items():
            lines.append(heading)
            lines += [f"  {said}: {sample(groups[said], NAMED)}." for said in sorted(groups)]
        return lines
