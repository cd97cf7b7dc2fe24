"""Finding the hospitals nearest to a facility."""

import math

from django.db.models import QuerySet

from facilities.access import Actor
from facilities.models import Facility
from facilities.queries import facilities_in

SHOWN = 8
EARTH_RADIUS_MILES = 3958.8


def with_neighbors(actor: Actor, facility: Facility) -> QuerySet[Facility]:
    return facilities_in(actor, facility.region).filter(active=True)


def nearest(facilities: QuerySet[Facility], to: Facility) -> QuerySet[Facility]:
    """Return the few facilities closest to `to`. Those with no coordinates are chosen last."""
    away = {other.pk: miles(to, other) for other in facilities.exclude(pk=to.pk)}
    closest = sorted(away, key=lambda pk: (away[pk] is None, away[pk] or 0))
    return facilities.filter(pk__in=closest[:SHOWN])


def miles(one: Facility, other: Facility) -> float | None:
    """Return the great-circle distance, or None if either facility has no coordinates."""
    degrees = (one.latitude, one.longitude, other.latitude, other.longitude)
    known = [math.radians(each) for each in degrees if each is not None]
    if len(known) < len(degrees):
        return None
    north, east, other_north, other_east = known
    across = math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    half_chord = math.sqrt(min(1, math.sin((north - other_north) / 2) ** 2 + across))
    return 2 * EARTH_RADIUS_MILES * math.asin(half_chord)
