"""What every change to a hospital's beds ends with."""

from collections.abc import Iterator
from datetime import datetime

from alerts.kinds import BEDS
from alerts.services.events import Event, announce, last_states
from bscet.models import BedPlan, TrendPoint
from bscet.queries import House, house_of
from bscet.rules.offer import briefs
from bscet.rules.units import ADULT_ICU
from facilities.access import Actor
from facilities.models import Facility


def restate(actor: Actor, facility: Facility, now: datetime, *, quietly: bool = False) -> None:
    """Store what boards read, add to the trend and check thresholds. The caller holds the lock."""
    house = house_of(facility, now)
    offer = house.offer
    stored = {
        "briefs": [[*row, at and at.isoformat()] for *row, at in briefs(house.units)],
        "reserve": list(offer.reserve.values()) if house.units else [],
    }
    BedPlan.objects.update_or_create(facility=facility, defaults=stored)
    if offer.changes_at:
        TrendPoint.objects.create(
            facility=facility,
            at=now,
            good_until=offer.changes_at,
            available=house.tool.totals["all"].available,
            holds=offer.holds,
            counted=offer.counted,
            units=offer.units,
        )
    if not quietly:
        _announce(actor, house)


def _announce(actor: Actor, house: House) -> None:
    before = last_states(BEDS, [house.facility.pk]).get(house.facility.pk, "").split(",")
    readings = list(_thresholds(house))
    # A figure that cannot be told is no recovery.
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
    """Each threshold that is set: its name, whether it is reached if that can be told, and why."""
    plan, offer = house.plan, house.offer
    if (limit := plan.occupancy_percent) is not None:
        patients = sum(each.occupied for each in offer.types.values())
        beds = sum(each.in_service for each in offer.types.values())
        met = 100 * patients >= limit * beds if beds and offer.counted == offer.units else None
        covered = f"{offer.counted} of {offer.units} units"
        yield "occupancy", met, f"{patients} patients in {beds} beds, {covered}. Alert at {limit}%."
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
