"""Scoring a worksheet: from nine counts to six components and one indicator."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cache

from surge.rules.tables import (
    COMPONENTS,
    ED,
    ED_WEIGHT,
    INDICATOR_FROM,
    INPATIENT_WEIGHT,
    Bands,
    Color,
    Component,
    Counts,
)


class ReadingState(StrEnum):
    SCORED = "scored"
    NOT_APPLICABLE = "not_applicable"
    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True)
class Reading:
    """One component of one worksheet."""

    component: Component
    count: int | None
    capacity: int | None
    state: ReadingState
    color: Color | None = None
    percent: Decimal | None = None  # for display: see `shown_percent`


@dataclass(frozen=True)
class IndicatorPart:
    """The ED's or the inpatient side's share of the value."""

    label: str
    points: tuple[int, ...]  # of the components that apply
    weight: Fraction

    @property
    def mean(self) -> Fraction:
        return Fraction(sum(self.points), len(self.points) or 1)

    @property
    def weighted(self) -> Fraction:
        return self.mean * self.weight


@dataclass(frozen=True)
class Indicator:
    parts: tuple[IndicatorPart, IndicatorPart]
    exact: Fraction
    value: Decimal
    color: Color


@dataclass(frozen=True, slots=True)
class WorksheetScore:
    readings: tuple[Reading, ...]
    indicator: Indicator | None  # None while any count is unknown

    @property
    def red_readings(self) -> list[Reading]:
        return [reading for reading in self.readings if reading.color is Color.RED]


def score(counts: Counts) -> WorksheetScore:
    readings = tuple(
        read_component(c, counts.get(c.count), counts.get(c.capacity)) for c in COMPONENTS
    )
    if None in counts:
        return WorksheetScore(readings, None)
    return WorksheetScore(readings, indicator(tuple(reading.color for reading in readings)))


def read_component(component: Component, count: int | None, capacity: int | None) -> Reading:
    if count is None or capacity is None:
        return Reading(component, count, capacity, ReadingState.UNKNOWN)
    if capacity == 0:
        if count == 0:
            return Reading(component, count, capacity, ReadingState.NOT_APPLICABLE)
        return Reading(component, count, capacity, ReadingState.SCORED, Color.RED)
    color = component.bands.color(count, capacity)
    percent = shown_percent(component.bands, count, capacity)
    return Reading(component, count, capacity, ReadingState.SCORED, color, percent)


@cache  # there are only 5 ** 6 arguments, and a board scores thousands of worksheets
def indicator(colors: tuple[Color | None, ...]) -> Indicator | None:
    """Return the overall indicator for six component colors. None marks one that does not apply."""
    ed, inpatient = _points(colors[: len(ED)]), _points(colors[len(ED) :])
    if ed and inpatient:
        weights = ED_WEIGHT, INPATIENT_WEIGHT
    elif ed or inpatient:
        weights = Fraction(bool(ed)), Fraction(bool(inpatient))
    else:
        return None
    parts = IndicatorPart("ED", ed, weights[0]), IndicatorPart("Inpatient", inpatient, weights[1])
    exact = parts[0].weighted + parts[1].weighted
    color = next(color for color, lowest in INDICATOR_FROM.items() if exact >= lowest)
    return Indicator(parts, exact, two_decimals(exact), color)


def shown_percent(bands: Bands, count: int, capacity: int) -> Decimal:
    """Return the percent to one decimal, rounded the other way if it would cross a band's edge."""
    tenths = _nearest(1000 * count, capacity)
    drift = bands.color(tenths, 1000).points - bands.color(count, capacity).points
    return Decimal(tenths - drift).scaleb(-1)


def two_decimals(value: Fraction) -> Decimal:
    return Decimal(_nearest(100 * value.numerator, value.denominator)).scaleb(-2)


def _nearest(numerator: int, denominator: int) -> int:
    """Round half up, as a person does."""
    return (2 * numerator + denominator) // (2 * denominator)


def _points(colors: Sequence[Color | None]) -> tuple[int, ...]:
    return tuple(color.points for color in colors if color)
