"""Keeping a region in one piece when it lies across the date line."""

from collections.abc import Iterable
from itertools import pairwise


def center_longitude(longitudes: Iterable[float]) -> float:
    """Return the middle of the narrowest band of longitude that holds them all."""
    ordered = sorted(longitudes)
    if not ordered:
        return 0
    gaps = pairwise([ordered[-1] - 360, *ordered])
    east, west = max(gaps, key=lambda gap: gap[1] - gap[0])
    return longitude_near((west + east + 360) / 2, 0)


def longitude_near(longitude: float, center: float) -> float:
    """Return the same meridian within 180 degrees of `center`. Guam is -215 beside Kansas."""
    return longitude + 360 * round((center - longitude) / 360)
