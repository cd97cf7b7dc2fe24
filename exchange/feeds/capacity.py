"""Which of US SAFR's bed counts a census and a worksheet give, under its definitions."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from bscet.queries import House
from bscet.rules.units import ADULT_ICU, BED_TYPES, MEDSURG, PEDS, UnitState
from surge.queries import WorksheetStatus


class SafrCount(NamedTuple):
    element: str
    loinc: str
    value: int
    observed: Sequence[datetime]  # the time of each report that went into it


class BedCounts(NamedTuple):
    occupied: int
    unoccupied: int | None
    observed: Sequence[datetime]
    stale: bool


class LoincPair(NamedTuple):
    """The LOINC codes for the occupied and unoccupied beds of some of our bed types."""

    occupied: str
    unoccupied: str
    bed_type: str
    plus: tuple[str, ...] = ()  # added where the hospital has them
    unless: tuple[str, ...] = ()  # types whose beds may or may not belong in it


_UNSORTED = ("other", "burn")  # of no stated age or level of care
PAIRS = {
    "AllBeds": LoincPair("112579-8", "112578-0", MEDSURG, plus=tuple(BED_TYPES)),
    "AdultTotal": LoincPair("112577-2", "112576-4", MEDSURG, plus=(ADULT_ICU,), unless=_UNSORTED),
    "AdultICU": LoincPair("112575-6", "112574-9", ADULT_ICU),
    "AdultNonICU": LoincPair("112572-3", "112571-5", MEDSURG, unless=_UNSORTED),
    "AdultMTMS": LoincPair("112568-1", "112567-3", MEDSURG),
    "PedsTotal": LoincPair("112564-0", "112563-2", PEDS, plus=("peds_icu",), unless=_UNSORTED),
    "PedsICU": LoincPair("112562-4", "112561-6", "peds_icu"),
    "PedsNonICU": LoincPair("112559-0", "112558-2", PEDS, unless=_UNSORTED),
    "PedsMTMS": LoincPair("112555-8", "112554-1", PEDS),
    "OB": LoincPair("112547-5", "112546-7", "obstetric"),
    # A plan has no NICU levels, so the two level 3 codes that the guide swaps are never sent.
    "NICUTotal": LoincPair("112545-9", "112544-2", "nicu"),
    "Burn": LoincPair("112516-0", "112515-2", "burn"),
}


def known_counts(house: House, worksheet: WorksheetStatus) -> list[SafrCount]:
    counted = _from_census(house.units)
    types = {bed_type: _newest_unless_stale(beds) for bed_type, beds in counted.items()}
    # Only a plan that is being counted shows which other beds a hospital has.
    planned = any(types.values())
    for bed_type, reported in _from_worksheet(worksheet):
        types[bed_type] = _newest_unless_stale(counted.get(bed_type), reported)
    return [
        *(
            count
            for name, pair in PAIRS.items()
            if planned or not (pair.plus or pair.unless)
            for count in _pair(name, pair, types)
        ),
        *_whole_hospital(house, worksheet),
    ]


def _newest_unless_stale(*figures: BedCounts | None) -> BedCounts | None:
    """Return the newest figure, or None if it is stale.

    An older figure that it replaced is never used as a fallback.
    """
    newest = max(filter(None, figures), key=lambda beds: min(beds.observed), default=None)
    return newest if newest and not newest.stale else None


def _from_census(units: Sequence[UnitState]) -> dict[str, BedCounts | None]:
    """Return the counts of each bed type in use, or None for a type with an uncounted unit."""
    in_use: dict[str, list[UnitState]] = {}
    for unit in units:
        if unit.in_use:
            in_use.setdefault(unit.service.bed_type, []).append(unit)
    return {bed_type: _total([_of_unit(u) for u in own]) for bed_type, own in in_use.items()}


def _of_unit(unit: UnitState) -> BedCounts | None:
    if unit.count is None or unit.observed_at is None:
        return None
    return BedCounts(unit.count.occupied, unit.available, [unit.observed_at], unit.stale)


def _from_worksheet(worksheet: WorksheetStatus) -> Iterator[tuple[str, BedCounts | None]]:
    if (report := worksheet.report) is None:
        return
    counts = report.counts
    for bed_type, beds, occupied in (
        (MEDSURG, counts.medsurg_beds, counts.medsurg_occupied),
        (ADULT_ICU, counts.icu_beds, counts.icu_occupied),
    ):
        if worksheet.stale and not (beds or occupied):
            continue
        if occupied is not None:
            free = None if beds is None else max(0, beds - occupied)
            yield bed_type, BedCounts(occupied, free, [report.observed_at], worksheet.stale)
        elif beds:
            yield bed_type, None


def _total(parts: Sequence[BedCounts | None]) -> BedCounts | None:
    known = [part for part in parts if part]
    if len(known) < len(parts):
        return None
    free = [part.unoccupied for part in known if part.unoccupied is not None]
    return BedCounts(
        sum(part.occupied for part in known),
        sum(free) if len(free) == len(known) else None,
        [moment for part in known for moment in part.observed],
        any(part.stale for part in known),
    )


def _pair(name: str, pair: LoincPair, types: dict[str, BedCounts | None]) -> Iterator[SafrCount]:
    summed = {pair.bed_type, *(each for each in pair.plus if each in types)}
    beds = _total([types.get(each) for each in summed])
    if beds is None or any(each in types for each in pair.unless):
        return
    yield SafrCount(f"{name}Occupied", pair.occupied, beds.occupied, beds.observed)
    if beds.unoccupied is not None:
        yield SafrCount(f"{name}Unoccupied", pair.unoccupied, beds.unoccupied, beds.observed)


def _whole_hospital(house: House, worksheet: WorksheetStatus) -> Iterator[SafrCount]:
    fresh, report = house.offer.house, worksheet.report
    if free := fresh.get("isolation_available"):
        yield SafrCount("NegativePressureUnoccupied", "112513-7", free.value, [free.observed_at])
    admitted = []
    if holds := house.figures.get("ed_holds"):
        admitted.append(BedCounts(holds.value, None, [holds.observed_at], "ed_holds" not in fresh))
    if report and (boarding := report.counts.ed_boarding) is not None:
        admitted.append(BedCounts(boarding, None, [report.observed_at], worksheet.stale))
    if current := _newest_unless_stale(*admitted):
        yield SafrCount("TotalEDAdmittedCensus", "112507-9", current.occupied, current.observed)
