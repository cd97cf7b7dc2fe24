"""Updating the derived data that depends on a hospital's beds, after any change to them."""

from collections.abc import Iterator
from datetime import datetime

from django.utils import timezone

from alerts.kinds import BEDS
from alerts.services.events import Event, announce, last_states
from bscet.models import BedPlan, TrendPoint
from bscet.queries import House, house_of
from bscet.rules.census import HOLDS
from bscet.rules.offer import unit_digests
from bscet.rules.units import ADULT_ICU, STALE_AFTER
from facilities.access import Actor
from facilities.clock_skew import TOLERANCE
from facilities.models import Facility


def update_current_state(
    actor: Actor, facility: Facility, now: datetime, *, quietly: bool = False
) -> None:
    """Store the bed data that boards read, add a trend point and check the alert thresholds.

    The caller must hold the facility's lock. With `quietly`, thresholds are not checked.
    """
    house = house_of(facility, now)
    offer = house.offer
    stored = {
        "briefs": [brief.pack() for brief in unit_digests(house.units)],
        "reserve": list(offer.reserve.values()) if house.units else [],
    }
    BedPlan.objects.update_or_create(facility=facility, defaults=stored)
    _add_to_trend(house)
    if not quietly:
        _announce(actor, house)


def _add_to_trend(house: House) -> None:
    offer = house.offer
    # A point made while the clock was fast would hide this one when the clock got there.
    ahead = max(house.now, timezone.now()) + TOLERANCE
    TrendPoint.objects.filter(facility=house.facility, at__gt=ahead).delete()
    moments = [unit.observed_at for unit in house.units if unit.fresh and unit.observed_at]
    moments += [offer.house[name].observed_at for name in HOLDS if name in offer.house]
    if not moments:
        standing = TrendPoint.objects.filter(facility=house.facility, good_until__gt=house.now)
        standing.filter(at__range=(house.now - STALE_AFTER, house.now)).update(good_until=house.now)
        return
    TrendPoint.objects.create(
        facility=house.facility,
        # A report that waited for the lock read its clock before those that got in ahead of it.
        at=max(house.now, *moments),
        good_until=min(moments) + STALE_AFTER,
        available=house.tool.totals["all"].available,
        holds=offer.holds,
        occupied=sum(unit.count.occupied for unit in house.units if unit.count and unit.fresh),
        in_service=sum(unit.in_service for unit in house.units if unit.fresh),
        counted=offer.counted,
        units=offer.units,
    )


def _announce(actor: Actor, house: House) -> None:
    before = last_states(BEDS, [house.facility.pk]).get(house.facility.pk, "").split(",")
    readings = list(_thresholds(house))
    # A threshold that was reached stays so while its figure is unknown.
    reached = [name for name, met, _ in readings if met or (met is None and name in before)]
    event = Event(
        house.facility,
        BEDS,
        state=",".join(reached),
        rank=int(bool(reached)),
        headline=f"bed threshold reached: {', '.join(reached)}"
        if reached
        else "no bed threshold is reached now",
        detail="\n".join(said for _, _, said in readings),
    )
    announce(actor=actor, events=[event], now=house.now)


def _thresholds(house: House) -> Iterator[tuple[str, bool | None, str]]:
    """Yield the name, state and explanation of each threshold that is set.

    The state is whether the threshold is reached, or None if that is unknown.
    """
    plan, offer = house.plan, house.offer
    if (limit := plan.occupancy_percent) is not None:
        counts = [each.occupied for each in offer.types.values()]
        patients = sum(filter(None, counts))
        beds = sum(each.in_service for each in offer.types.values())
        if None in counts:
            yield "occupancy", None, f"Occupancy: not known. Alert at {limit}%."
        else:
            met = patients > 0 and 100 * patients >= limit * beds
            yield "occupancy", met, f"{patients} patients in {beds} beds. Alert at {limit}%."
    if (limit := plan.ed_holds) is not None:
        holds = offer.house.get("ed_holds")
        said = f"ED holds: {holds.value if holds else 'not known'}. Alert at {limit}."
        yield "ED holds", holds.value >= limit if holds else None, said
    if (limit := plan.icu_beds_left) is not None:
        icu = offer.types.get(ADULT_ICU)
        left = icu.available if icu and icu.whole else None
        said = (
            f"Critical care beds left: {'not known' if left is None else left}. Alert at {limit}."
        )
        yield "critical care beds", None if left is None else left <= limit, said
