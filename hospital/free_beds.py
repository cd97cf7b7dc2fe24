"""A hospital's free beds by type. Every board, total, search, export and feed reads them here."""

from bscet.rules.census import HOLDS
from bscet.rules.units import ADULT_ICU, BED_TYPES, MEDSURG
from facilities.clock_skew import is_future_dated
from hospital.prefill import available_beds
from hospital.rules.free_beds import BedFigure, FreeBeds, free_beds, from_worksheet
from hospital.status import HospitalStatus, cached_on_status
from statewide.rules.status import StatewideStatus
from statewide.rules.terms import BEDS

# The label of each bed type that a census or a bed count has.
TYPES = BED_TYPES | {field.removeprefix("beds_"): label for field, label in BEDS.items()}


def free_beds_of(status: HospitalStatus, bed_type: str) -> FreeBeds | None:
    """Return a hospital's free beds of one type, or None if no source has a figure.

    `bed_type` may also be a bed count's field name, such as `beds_burn`.
    """
    return free_by_type(status).get(bed_type.removeprefix("beds_"))


@cached_on_status
def free_by_type(status: HospitalStatus) -> dict[str, FreeBeds]:
    return {bed_type: free for bed_type in TYPES if (free := _free(status, bed_type))}


def _free(status: HospitalStatus, bed_type: str) -> FreeBeds | None:
    field = f"beds_{bed_type}"
    count, census = _count(status.standing, field), _census(status, bed_type)
    worksheet = _worksheet(status, bed_type)
    better = available_beds(field, status.standing, status.offer) if count and census else None
    if count and better and not better.from_census:
        return free_beds(count._replace(stale=better.stale), worksheet, passed_over=census)
    return free_beds(census or count, worksheet, passed_over=census and count)


def _count(standing: StatewideStatus, field: str) -> BedFigure | None:
    if (held := standing.held.get(field)) is None:
        return None
    return BedFigure(
        "status",
        held.value,
        held.observed_at,
        standing.is_stale(field),
        entered_at=held.entered_at,
        misdated=held.misdated or is_future_dated(held.observed_at, standing.now),
    )


def _census(status: HospitalStatus, bed_type: str) -> BedFigure | None:
    offer = status.offer
    if offer is None or (units := offer.types.get(bed_type)) is None:
        return None
    if units.available is None or units.observed_at is None:
        if (since := units.all_counted_since) is None:
            return None
        misdated = is_future_dated(since, status.standing.now)
        return BedFigure("census", None, since, stale=True, misdated=misdated)
    entered, note = [units.entered_at or units.observed_at], ""
    if bed_type == MEDSURG:  # holds are taken off med-surg alone
        entered += [offer.house[name].observed_at for name in HOLDS if name in offer.house]
        if not offer.holds_whole:
            note = "holds unknown" if offer.holds is None else "some holds unknown"
    return BedFigure(
        "census",
        units.available,
        units.observed_at,
        uncounted=units.units - units.counted,
        entered_at=max(entered),
        holds_note=note,
    )


def _worksheet(status: HospitalStatus, bed_type: str) -> BedFigure | None:
    report = status.worksheet.report
    if report is None or bed_type not in (MEDSURG, ADULT_ICU):
        return None
    counts = report.counts
    beds, occupied, boarders = (
        (counts.medsurg_beds, counts.medsurg_occupied, counts.ed_boarding)
        if bed_type == MEDSURG
        else (counts.icu_beds, counts.icu_occupied, 0)
    )
    if beds is None or occupied is None:
        return None
    at, stale = report.observed_at, status.worksheet.stale
    return from_worksheet(beds, occupied, boarders or 0, at, stale)._replace(
        # On a past board, a later import must not count as the last report entered by then.
        entered_at=None if status.imported else report.reported_at,
        holds_note="boarders unknown" if boarders is None else "",
        misdated=status.worksheet.misdated,
    )
