"""The beds that a hospital offers, by type, calculated from fresh counts.

The region and the hospital's other instruments read them.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from bscet.rules.census import HOLDS
from bscet.rules.response import known_sum
from bscet.rules.units import BED_TYPES, MEDSURG, STALE_AFTER, TIERS, UnitState, is_stale
from facilities.clock_skew import TOLERANCE, is_future_dated
from facilities.timestamped_values import TimestampedValue


class UnitDigest(NamedTuple):
    """The fields that a board needs from a unit that is open or has patients."""

    bed_type: str
    is_open: bool
    in_service: int
    occupied: int | None
    observed_at: datetime | None
    entered_at: datetime | None = None  # a digest from an earlier release lacks it
    amended_at: datetime | None = None

    def pack(self) -> list[Any]:
        return [part.isoformat() if isinstance(part, datetime) else part for part in self]

    @classmethod
    def unpack(cls, row: Sequence[Any]) -> "UnitDigest":
        bed_type, is_open, in_service, occupied, *times = row
        moments = (at and datetime.fromisoformat(at) for at in times)
        return cls(bed_type, is_open, in_service, occupied, *moments)


class BedTypeOffer(NamedTuple):
    available: int | None
    in_service: int
    occupied: int | None  # None if any unit in use, even a closed one, lacks a fresh count
    units: int
    counted: int  # with a census that is not stale
    observed_at: datetime | None  # of the oldest of those
    stale: int  # open units whose census is too old, or of unknown age
    all_counted_since: datetime | None  # the oldest census, stale or not, if each open unit has one
    short: int  # holds for which its counted units have no bed
    entered_at: datetime | None = None  # when the last of its counts was reported

    @property
    def whole(self) -> bool:
        return self.counted == self.units


class Offer:
    def __init__(
        self,
        units: Sequence[UnitDigest],
        house: Mapping[str, TimestampedValue],
        reserve: Mapping[int, int],
        now: datetime,
    ) -> None:
        self.reserve = dict(reserve)
        self.house = {k: each for k, each in house.items() if not is_stale(each.observed_at, now)}
        self.holds = known_sum(self.house[name].value for name in HOLDS if name in self.house)
        self.holds_whole = all(name in self.house for name in HOLDS)
        self.types = {
            bed_type: _of_type(own, now, self.holds if bed_type == MEDSURG else 0)
            for bed_type in BED_TYPES
            if (own := [unit for unit in units if unit.bed_type == bed_type])
        }
        self.units = sum(each.units for each in self.types.values())
        self.available = known_sum(
            each.available for each in self.types.values() if each.units or not self.units
        )
        self.short = sum(each.short for each in self.types.values())
        self.counted = sum(each.counted for each in self.types.values())
        self.observed_at = min(
            filter(None, (t.observed_at for t in self.types.values())), default=None
        )
        moments = [*(u.observed_at for u in units), *(f.observed_at for f in house.values())]
        self.stale = sum(each.stale for each in self.types.values())
        edges = (
            at - TOLERANCE if is_future_dated(at, now) else at + STALE_AFTER for at in moments if at
        )
        self.changes_at = min((edge for edge in edges if edge >= now), default=None)


def unit_digests(units: Iterable[UnitState]) -> list[UnitDigest]:
    return [
        UnitDigest(
            u.service.bed_type,
            u.is_open,
            u.in_service,
            u.count and u.count.occupied,
            u.observed_at,
            u.entered_at,
            u.amended_at,
        )
        for u in units
        if u.in_use
    ]


def reserve(units: Iterable[UnitState]) -> dict[int, int]:
    """Return the number of beds that the plan could still add, by tier."""
    found = dict.fromkeys(TIERS, 0)
    for unit in units:
        found[unit.service.tier] += unit.bar["unopened"]
    return found


def _of_type(units: Sequence[UnitDigest], now: datetime, holds: int | None) -> BedTypeOffer:
    fresh = [u for u in units if u.observed_at and not is_stale(u.observed_at, now)]
    opened = [unit for unit in fresh if unit.is_open]
    every_open = [unit for unit in units if unit.is_open]
    spare = (max(0, unit.in_service - (unit.occupied or 0)) for unit in opened)
    free = known_sum(spare) if every_open else 0
    dates = filter(None, (unit.observed_at for unit in every_open))
    times = [at for at in dates if not is_future_dated(at, now)]
    available = None if free is None else max(0, free - (holds or 0))
    entered = [unit.entered_at or unit.observed_at for unit in fresh]
    # An amendment without a new count can show that no bed is left, but not confirm a free one.
    if not available:
        entered += [unit.amended_at for unit in fresh]
    return BedTypeOffer(
        available=available,
        in_service=sum(unit.in_service for unit in opened),
        occupied=sum(unit.occupied or 0 for unit in fresh) if len(fresh) == len(units) else None,
        units=len(every_open),
        counted=len(opened),
        observed_at=min((unit.observed_at for unit in fresh if unit.observed_at), default=None),
        stale=sum(unit.occupied is not None for unit in every_open) - len(opened),
        all_counted_since=min(times, default=None) if len(times) == len(every_open) else None,
        short=0 if free is None else max(0, (holds or 0) - free),
        entered_at=max(filter(None, entered), default=None),
    )
