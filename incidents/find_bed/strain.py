"""A hospital's strain, read from its status."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from hospital.status import HospitalStatus
from incidents.find_bed.rules.ranking import STRAINS

UNKNOWN_STRAIN = "yellow"  # so that silence never ranks with a hospital known to be calm


class Strain(NamedTuple):
    color: str
    says: str
    observed_at: datetime | None
    current: bool = True

    @property
    def steps(self) -> int:
        return STRAINS.index(self.color)


def strain_of(status: HospitalStatus) -> Strain:
    """Return the worst sign of strain, preferring a current one among equals."""
    return max(_signs(status), key=lambda sign: (sign.steps, sign.current))


def _signs(status: HospitalStatus) -> Iterator[Strain]:
    """Yield each sign of strain.

    A stale one still counts, so that silence never improves a rank.
    """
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
