"""All the series of one hospital or region. The live outlook and the back-test both feed one."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from enum import StrEnum
from statistics import median
from typing import Any, NamedTuple

from facilities.schedule import AM, DAY, PM, Collection, Schedule
from regional.outlook.rules.accuracy import Accuracy, AccuracyTally
from regional.outlook.rules.marks import OCCUPANCIES, likely_color
from regional.outlook.rules.method import (
    DAYS_AHEAD,
    FORGOTTEN_DAYS,
    REPORTS_NEEDED,
    VERSION,
    Forecast,
    ForecastCheck,
    SeriesModel,
)
from surge.rules.tables import Color

# A region's total counts when it covers this share of the beds that its last few totals covered.
WELL_COVERED, LAST_FEW = 0.8, 14


class Occupancy(NamedTuple):
    """One component of a worksheet, or of a region's roll-up."""

    collection: Collection
    component: str
    patients: int
    capacity: int
    hospitals: int | None = None  # in a region's total

    @property
    def series(self) -> str:
        return f"{self.component}:{self.collection.period}"


class SeriesState(StrEnum):
    FORECAST = "forecast"
    TOO_LITTLE = "too_little_history"
    TOO_OLD = "history_too_old"
    NO_BEDS = "no_beds"


class ForecastPoint(NamedTuple):
    component: str
    collection: Collection
    days_ahead: int
    forecast: Forecast

    @property
    def likely(self) -> Color | None:
        return likely_color(self.component, self.forecast.percent)


class SeriesForecast(NamedTuple):
    """One series' next three days, or why it has none."""

    component: str
    period: str
    state: SeriesState
    reports: int
    last_date: date | None
    hospitals: int | None
    made_on: date
    forecasts: list[Forecast]

    @property
    def points(self) -> list[ForecastPoint]:
        return [
            ForecastPoint(
                self.component, Collection(self.made_on + days * DAY, self.period), days, each
            )
            for days, each in zip(DAYS_AHEAD, self.forecasts, strict=False)
        ]

    @classmethod
    def load(cls, dumped: list[Any]) -> "SeriesForecast":
        component, period, state, reports, last_date, hospitals, made_on, forecasts = dumped
        return cls(
            component,
            period,
            SeriesState(state),
            reports,
            date.fromisoformat(last_date) if last_date else None,
            hospitals,
            date.fromisoformat(made_on),
            [Forecast(*each) for each in forecasts],
        )


class CoverageFilter:
    """A filter that drops a region's totals which cover too few of its beds.

    A total of a few hospitals, as early in a collection, says nothing of the whole region.
    """

    def __init__(self) -> None:
        self.capacities: dict[str, list[int]] = {}

    def is_enough(self, occupancy: Occupancy) -> bool:
        """Return whether a total covers enough beds, as a single hospital's always does.

        Call it with each occupancy in order.
        """
        if occupancy.hospitals is None:
            return True
        before = self.capacities.get(occupancy.series, [])
        self.capacities[occupancy.series] = [occupancy.capacity, *before][:LAST_FEW]
        return not before or occupancy.capacity >= WELL_COVERED * median(before)


class Forecaster:
    def __init__(self) -> None:
        self.read_to: Collection | None = None
        self.record: Accuracy = defaultdict(AccuracyTally)
        self._series: dict[str, SeriesModel] = {}
        self._coverage = CoverageFilter()
        self._hospitals: dict[str, int] = {}

    def take(self, occupancy: Occupancy) -> list[ForecastCheck]:
        """Learn from the next report, and return the forecasts that had been made for it."""
        self.read_to, component, patients, capacity, hospitals = occupancy
        if not self._coverage.is_enough(occupancy):
            return []
        key, day = occupancy.series, self.read_to.date.toordinal()
        if hospitals is not None:
            self._hospitals[key] = hospitals
        series = self._series.get(key)
        if series is None or day - series.day > FORGOTTEN_DAYS:
            series = self._series[key] = SeriesModel()
        checks = series.take(day, patients, capacity)
        for check in checks:
            self.record[component, check.days_ahead].count(check)
        return checks

    def prospects(self, schedule: Schedule, now: datetime) -> Iterator[SeriesForecast]:
        """Yield the forecast for the next three collections of each series ever reported."""
        due = next_due(schedule, now).previous
        passed = {each.period: each.date for each in (due, due.previous)}
        for component in OCCUPANCIES:
            for period in (AM, PM):
                if f"{component}:{period}" in self._series:
                    yield self._prospect(component, period, passed[period])

    def _prospect(self, component: str, period: str, passed: date) -> SeriesForecast:
        key = f"{component}:{period}"
        series = self._series[key]
        today = max(passed.toordinal(), series.day)  # a report may come before it is due
        basis = series.basis(today) if series.has_beds else None
        if basis:
            state = SeriesState.FORECAST
        elif not series.has_beds:
            state = SeriesState.NO_BEDS
        else:
            state = (
                SeriesState.TOO_LITTLE if series.reports < REPORTS_NEEDED else SeriesState.TOO_OLD
            )
        return SeriesForecast(
            component,
            period,
            state,
            series.reports,
            date.fromordinal(series.day) if series.day else None,
            self._hospitals.get(key),
            date.fromordinal(today),
            [basis.forecast(today + days) for days in DAYS_AHEAD] if basis else [],
        )

    def dump(self) -> dict[str, Any]:
        return {
            "version": VERSION,
            "read_to": self.read_to and (self.read_to.date.isoformat(), self.read_to.period),
            "record": [
                (*key, t.checked, t.errors, t.last_value_errors, t.held)
                for key, t in self.record.items()
            ],
            "series": {key: series.dump() for key, series in self._series.items()},
            "capacities": self._coverage.capacities,
            "hospitals": self._hospitals,
        }

    @classmethod
    def load(cls, dumped: dict[str, Any]) -> "Forecaster":
        """Restore a forecaster from `dump`.

        Another version's state is dropped, to be learned again.
        """
        loaded = cls()
        if dumped.get("version") == VERSION and dumped["read_to"]:
            day, period = dumped["read_to"]
            loaded.read_to = Collection(date.fromisoformat(day), period)
            loaded.record |= {
                (key, days): AccuracyTally(*sums) for key, days, *sums in dumped["record"]
            }
            loaded._series = {key: SeriesModel.load(each) for key, each in dumped["series"].items()}
            loaded._coverage.capacities = dumped["capacities"]
            loaded._hospitals = dumped["hospitals"]
        return loaded


def next_due(schedule: Schedule, now: datetime) -> Collection:
    """Return the first collection that is not due yet. When it falls due, the forecast moves on."""
    current = schedule.current(now)
    return current if schedule.due_at(current) > now else current.next
