"""Parsing a latitude and longitude from one cell."""

import re
from typing import NamedTuple

_NUMBER = r"([-+]?[0-9]{1,3}(?:\.[0-9]+)?)"
_DECIMAL = r"([-+]?[0-9]{1,3}\.[0-9]+)°?"  # so that 40,74 is not taken for a pair
_LONGITUDE_FIRST = re.compile(rf"\bPOINT ?\( ?{_NUMBER} {_NUMBER} ?\)$", re.IGNORECASE)
# Open data portals put the street address before the parentheses.
_LATITUDE_FIRST = re.compile(rf"\( ?{_DECIMAL} ?, ?{_DECIMAL} ?\)$")
_BARE = re.compile(rf"{_DECIMAL}(?: ?[,;] ?| ){_DECIMAL}")
_MEANT_AS_POINT = re.compile(
    r"[0-9][.,][0-9]{3}|°|\bPOINT ?\(|^[-+(\[ ]*[0-9]+[,.;][-+0-9,.; )\]]*$", re.IGNORECASE
)
_ANTARCTIC = -60


class Coordinates(NamedTuple):
    latitude: float
    longitude: float


def parse_point(text: str) -> Coordinates | None:
    """Parse a cell's coordinates, or return None if it only names a place or holds 0, 0.

    Open data portals leave such cells for an address that they cannot geocode.
    """
    text = text.replace("\u2212", "-")
    if found := _LONGITUDE_FIRST.search(text):
        point = Coordinates(float(found[2]), float(found[1]))
    elif found := _LATITUDE_FIRST.search(text) or _BARE.fullmatch(text):
        point = Coordinates(float(found[1]), float(found[2]))
    elif _MEANT_AS_POINT.search(text):
        raise ValueError("Use a point such as 40.74, -73.98 or POINT (-73.98 40.74).")
    else:
        return None
    # An American point in the wrong order is in Antarctica, or off the globe.
    if not (_ANTARCTIC < point.latitude <= 90 and abs(point.longitude) <= 180):
        raise ValueError("Check the order: latitude comes first, but longitude does in POINT ( ).")
    return point if any(point) else None  # 0, 0 is what a failed search for an address gives
