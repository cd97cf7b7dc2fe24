"""Figures that a fresh census offers to the other instruments. A person confirms each one."""

from datetime import datetime
from typing import NamedTuple

from bscet.rules.offer import Offer
from bscet.rules.units import ADULT_ICU, MEDSURG
from facilities.clock_skew import outranks
from statewide.rules.status import StatewideStatus
from statewide.rules.terms import BEDS
from surge.rules.tables import COUNTS

# A monitored bed is a critical care bed only if its bed type says so.
_WORKSHEET = {
    MEDSURG: ("medsurg_beds", "medsurg_occupied"),
    ADULT_ICU: ("icu_beds", "icu_occupied"),
}
# The bed type behind each of the statewide bed counts that has one.
TYPES = {f"beds_{kind}": kind for kind in (ADULT_ICU, MEDSURG, "psych", "burn", "peds", "peds_icu")}


class PrefilledValue(NamedTuple):
    field: str
    label: str
    value: int
    observed_at: datetime


class AvailableBeds(NamedTuple):
    beds: int
    observed_at: datetime
    stale: bool = False
    from_census: bool = False
    uncounted: int = 0  # open units that the figure leaves out
    holds_note: str = ""  # set if patients who are not counted may be waiting for these beds


def for_worksheet(offer: Offer | None) -> list[PrefilledValue]:
    """Return the worksheet counts that the census can prefill.

    A bed type is offered only if its every patient is counted, since a partial count would look
    like the whole.
    """
    return [
        PrefilledValue(field, COUNTS[field].label, value, each.observed_at)
        for bed_type, fields in _WORKSHEET.items()
        if offer and (each := offer.types.get(bed_type)) and each.observed_at
        if each.occupied is not None
        for field, value in zip(fields, (each.in_service, each.occupied), strict=True)
    ]


def for_status(offer: Offer | None) -> list[PrefilledValue]:
    if offer is None:
        return []
    found = [
        PrefilledValue(field, BEDS[field], each.available, each.observed_at)
        for field, bed_type in TYPES.items()
        if (each := offer.types.get(bed_type))
        if each.whole and each.available is not None and each.observed_at
    ]
    if isolation := offer.house.get("isolation_available"):
        found.append(
            PrefilledValue("beds_negative_pressure", BEDS["beds_negative_pressure"], *isolation)
        )
    return found


def available_beds(
    field: str, standing: StatewideStatus, offer: Offer | None
) -> AvailableBeds | None:
    """Return the better of the reported bed count and the census.

    That is the newer one, except that a partial census does not replace a current count.
    """
    held = standing.held.get(field)
    reported = held and AvailableBeds(held.value, held.observed_at, standing.is_stale(field))
    counted = offer.types.get(TYPES.get(field, "")) if offer else None
    since = counted.all_counted_since if counted else None
    if reported and since and outranks(since, reported.observed_at, standing.now):
        # A census replaced it. It must not pass for current when that census goes stale first.
        reported = reported._replace(stale=True)
    if not offer or not counted or counted.available is None or not counted.observed_at:
        return reported or None
    if (
        reported
        and not reported.stale
        and (not counted.whole or reported.observed_at >= counted.observed_at)
    ):
        return reported
    return AvailableBeds(
        counted.available,
        counted.observed_at,
        from_census=True,
        uncounted=counted.units - counted.counted,
        holds_note=_holds_note(offer) if TYPES[field] == MEDSURG else "",
    )


def _holds_note(offer: Offer) -> str:
    if offer.holds_whole:
        return ""
    return "holds unknown" if offer.holds is None else "some holds unknown"
