"""Specialty availability: each entry has a status, a begin and perhaps an end."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from facilities.clock_skew import is_future_dated, outranks

# Each kind's two statuses. The first is the usual one.
KINDS = {
    "service": {"open": "Open", "closed": "Closed"},
    "plan": {"not_activated": "Not activated", "activated": "Activated"},
}
MOST = 40


class Specialty(NamedTuple):
    key: str
    name: str
    kind: str

    @property
    def statuses(self) -> dict[str, str]:
        return KINDS[self.kind]


STARTS_WITH = (
    Specialty("ct_scanner", "CT scanner", "service"),
    Specialty("ecpr", "ECPR", "service"),
    Specialty("helipad", "Helipad", "service"),
    Specialty("ld_ob", "L&D/OB", "service"),
    Specialty("internal_capacity_plan", "Internal capacity plan", "plan"),
)


class SpecialtyPeriod(NamedTuple):
    status: str
    begin: datetime
    end: datetime | None
    observed_at: datetime
    misdated: bool = False  # it was dated while the server's clock was fast

    def is_undated(self, now: datetime) -> bool:
        """Return whether it was reported as begun by a fast clock, so that its age is unknown."""
        too_early = self.misdated or is_future_dated(self.observed_at, now)
        return too_early and self.begin <= self.observed_at

    def has_begun(self, now: datetime) -> bool:
        return self.begin <= now or self.is_undated(now)


class Availability(NamedTuple):
    specialty: Specialty
    current: SpecialtyPeriod | None
    planned: SpecialtyPeriod | None
    expired: bool  # its end has passed with no report since, or its age is unknown

    @property
    def label(self) -> str:
        return self.specialty.statuses[self.current.status] if self.current else "Not reported"

    @property
    def planned_label(self) -> str:
        return self.specialty.statuses[self.planned.status] if self.planned else ""

    @property
    def unusual(self) -> bool:
        return bool(self.current) and self.label != next(iter(self.specialty.statuses.values()))


def availability(
    specialty: Specialty, spells: Sequence[SpecialtyPeriod], now: datetime
) -> Availability:
    known = [period for period in spells if period.status in specialty.statuses]
    current = next((period for period in reversed(known) if period.has_begun(now)), None)
    planned = next((period for period in known if not period.has_begun(now)), None)
    ended = current is not None and current.end is not None and current.end <= now
    undated = current is not None and current.is_undated(now)
    return Availability(specialty, current, planned, ended or undated)


def running_at(spells: Sequence[SpecialtyPeriod], at: datetime) -> SpecialtyPeriod | None:
    begun = next((period for period in reversed(spells) if period.begin <= at), None)
    return None if begun and begun.end and begun.end <= at else begun


def apply_period(
    spells: Sequence[SpecialtyPeriod], new: SpecialtyPeriod, now: datetime
) -> list[SpecialtyPeriod]:
    """Return a specialty's periods after a new one is reported.

    The newest report wins, and replaces any planned change. The current period is kept until the
    new one begins.
    """
    dated = (period for period in spells if not period.misdated)
    if later := [period for period in dated if outranks(period.observed_at, new.observed_at, now)]:
        # A later plan says nothing about the time before it begins.
        return [new, *later] if new.begin <= now < later[0].begin else list(spells)
    present = [period for period in spells if period.has_begun(now)][-1:]
    return [*present, new] if new.begin > now else [new]
