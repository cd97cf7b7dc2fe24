"""A hospital's free beds and its strain, read from its status."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from bscet.rules.units import ADULT_ICU, MEDSURG
from hospital.status import HospitalStatus
from regional.placing.rules.beds import Figure, Free, free_beds, from_worksheet
from regional.placing.rules.ranking import STRAINS
from statewide.rules.terms import BEDS

UNKNOWN_STRAIN = "yellow"  # so that silence never ranks with a hospital known to be calm


class Strain(NamedTuple):
    color: str
    says: str
    observed_at: datetime | None
    current: bool = True

    @property
    def steps(self) -> int:
        return STRAINS.index(self.color)


def free_of(status: HospitalStatus, bed_type: str) -> Free | None:
    return free_beds(_counted(status, bed_type), _on_worksheet(status, bed_type))


def strain_of(status: HospitalStatus) -> Strain:
    """The worst sign of strain. Among equals, one that is current."""
    return max(_signs(status), key=lambda sign: (sign.steps, sign.current))


def _counted(status: HospitalStatus, bed_type: str) -> Figure | None:
    field = f"beds_{bed_type}"
    if field in BEDS and (found := status.available(field)):
        source = "census" if found.from_census else "status"
        return Figure(source, found.beds, found.observed_at, found.stale, found.uncounted)
    units = status.offer.types.get(bed_type) if status.offer else None
    if units and units.available is not None and units.observed_at:
        uncounted = units.units - units.counted
        return Figure("census", units.available, units.observed_at, uncounted=uncounted)
    if units and units.all_counted_since:
        return Figure("census", None, units.all_counted_since, stale=True)
    return None


def _on_worksheet(status: HospitalStatus, bed_type: str) -> Figure | None:
    report = status.worksheet.report
    if report is None:
        return None
    counts = report.counts
    # As a census takes its holds off med-surg alone.
    beds, occupied, boarders = {
        MEDSURG: (counts.medsurg_beds, counts.medsurg_occupied, counts.ed_boarding),
        ADULT_ICU: (counts.icu_beds, counts.icu_occupied, 0),
    }.get(bed_type, (None, None, None))
    if beds is None or occupied is None:
        return None
    return from_worksheet(beds, occupied, boarders or 0, report.observed_at, status.worksheet.stale)


def _signs(status: HospitalStatus) -> Iterator[Strain]:
    """One that has gone stale still counts: falling silent must not improve a rank."""
    report, stale = status.worksheet.report, status.worksheet.stale
    indicator = report.score.indicator if report else None
    if report and indicator:
        color = str(indicator.color)
        yield _sign(color, "Indicator", color, report.observed_at, stale)
    if stale or not indicator:
        yield Strain(UNKNOWN_STRAIN, "No current indicator", None, current=False)
    if impact := status.ed.impact:
        color = impact.category.color
        yield _sign(color, "ED impact", impact.status, impact.observed_at, status.ed.stale)
    clinical = status.standing.shown("clinical")
    if (term := clinical.term) and term.tone:
        yield _sign(term.tone, "Clinical", term.label.lower(), clinical.observed_at, clinical.stale)
    if level := status.surge.active:
        yield Strain(level.tone, f"Surge {level.name}", status.surge.since)


def _sign(color: str, what: str, value: str, at: datetime | None, stale: bool) -> Strain:
    return Strain(color, f"{what} {'was ' * stale}{value}", at, current=not stale)
