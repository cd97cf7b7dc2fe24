"""Time zones by name and by coordinates."""

from functools import cache

from facilities.validators import time_zone_names


def parse_zone(text: str) -> str:
    zone = _by_lower_case().get(text.lower().replace(" ", "_"))
    if zone is None:
        raise ValueError("Use a time zone name such as America/New_York.")
    return zone


def zone_at(latitude: float, longitude: float) -> str | None:
    from tzfpy import get_tz  # holds a map of the world, which few processes need

    zone = get_tz(longitude, latitude)
    # The open sea has Etc zones, and a hospital there has wrong coordinates.
    return zone if zone in time_zone_names() and not zone.startswith("Etc/") else None


@cache
def _by_lower_case() -> dict[str, str]:
    return {name.lower(): name for name in time_zone_names()}
