"""Forecasting one series: one component of one place, at one time of day.

A series takes its reports in order and never looks back, so no forecast can depend on a later
report. Each report first checks the forecasts that were made for its day. That one step calibrates
the range, measures the accuracy and is the back-test.

Days are ordinals, as `date.toordinal` gives them. Occupancy is in percent.
"""

from dataclasses import dataclass, field
from statistics import median
from typing import Any, NamedTuple

VERSION = 2  # raise it with any change below, so that stored series are learned again

DAYS_AHEAD = (1, 2, 3)
HOLDS = 0.8  # the share of outcomes that a range is meant to hold
REPORTS_NEEDED = 14
SILENT_DAYS = 3  # so many may pass with no report, and the forecast still goes on
FORGOTTEN_DAYS = 28  # after a longer silence the series starts again

OPENING = 5  # the first reports, whose median is where the level starts
LEVEL_WEIGHT = 0.07
WEEKDAY_WEIGHT = 0.06
WEEKDAY_DOUBT = 6  # a weekday starts as if it had been ordinary so many times
USUAL_CARRY = 0.65  # of a day's deviation into the next, until the series shows its own
USUAL_CARRY_DAYS = 20  # what that assumption counts for
MOST_CARRY = 0.95
CARRY_MEMORY = 0.98
NOISE_WEIGHT = 0.1
# A surprise counts up to so many times the usual one, or so many points if that is more.
OUTLIER_TIMES, OUTLIER_POINTS = 6, 40.0
# Where the last value has lately erred less, the forecast leans to it: wholly, at a quarter less.
LEANING, LEANING_MEMORY = 3, 0.96

ERROR_WEIGHT = 0.06
USUAL_REACH = 1.65  # half a range, in mean errors. Normal errors would need 1.61.
REACH_STEP = 0.06
LEAST_REACH, MOST_REACH = 1.0, 3.0
LATE_WIDENING = 0.25  # the power by which a range grows beyond the third day


class Forecast(NamedTuple):
    percent: float
    low: float
    high: float


class ForecastCheck(NamedTuple):
    """A forecast beside what was then reported."""

    days_ahead: int
    forecast: Forecast
    last_value: float
    reported: float

    @property
    def held(self) -> bool:
        return self.forecast.low <= self.reported <= self.forecast.high


class ModelState(NamedTuple):
    """A series' model as it was after one report."""

    day: int
    reports: int
    percent: float
    level: float
    weekdays: list[float]
    deviation: float
    carry: float
    leaning: float
    margins: list[float]  # half the range, for each of DAYS_AHEAD

    def expected(self, day: int) -> float:
        """Return the percent expected on a day.

        On the report's own day this is its value, clipped if that was an outlier.
        """
        return self.level + self.weekdays[day % 7] + self.deviation * self.carry ** (day - self.day)

    def forecast(self, day: int) -> Forecast:
        expected = self.expected(day)
        percent = max(expected + self.leaning * (self.expected(self.day) - expected), 0.0)
        index, widening = _learned_at(day - self.day)
        margin = self.margins[index] * widening
        return Forecast(
            round(percent, 1), round(max(percent - margin, 0.0), 1), round(percent + margin, 1)
        )


@dataclass(slots=True)
class ErrorRange:
    """How far off the forecasts for one lead have been."""

    checked: int = 0
    error: float = 0.0
    reach: float = USUAL_REACH

    def learn(self, error: float, held: bool) -> None:
        """Update the mean error and the range's width from one checked forecast.

        A miss widens the range four times as much as a hit narrows it, which balances at 80%.
        """
        if self.checked >= OPENING:
            step = REACH_STEP * (HOLDS - held)
            self.reach = min(max(self.reach * (1 + step), LEAST_REACH), MOST_REACH)
        self.checked += 1
        self.error += max(ERROR_WEIGHT, 1 / self.checked) * (error - self.error)


@dataclass(slots=True)
class SeriesModel:
    day: int = 0  # of the last report with beds
    reports: int = 0
    has_beds: bool = True
    opening: list[tuple[int, float]] = field(default_factory=list)
    level: float = 0.0
    weekdays: list[float] = field(default_factory=lambda: [0.0] * 7)
    weekdays_seen: list[int] = field(default_factory=lambda: [0] * 7)
    noise: float = 0.0
    deviation: float = 0.0
    # The two sums of a regression of each day's surprise on the deviation of the day before.
    carried: float = 0.0
    deviated: float = 0.0
    own_errors: float = 0.0
    last_value_errors: float = 0.0
    ranges: list[ErrorRange] = field(default_factory=lambda: [ErrorRange() for _ in DAYS_AHEAD])
    bases: list[ModelState] = field(default_factory=list)  # the last few, the newest first

    def take(self, day: int, count: int, capacity: int) -> list[ForecastCheck]:
        """Learn from a later day's report, and return the forecasts that had been shown for it."""
        if day <= self.day:
            raise ValueError("A series takes each day once, and in order.")
        self.has_beds = capacity > 0
        if not self.has_beds:
            # There is no percent to learn from, and no forecast until the unit has beds again.
            self.bases = [b._replace(day=day, reports=0) for b in self.bases[:1]] + self.bases[:2]
            return []
        percent = 100 * count / capacity
        checks = self._check(day, percent)
        if self.reports < OPENING:
            self._open(day, percent)
        else:
            self._learn(day, percent)
        if self.reports >= OPENING:
            # No range is narrower than one patient, however still the series has been.
            margins = [max(margin, 50 / capacity, 0.1) for margin in self._margins()]
            known = (self.level, self.weekdays, self.deviation, self._carry(), self._leaning())
            self.bases = [ModelState(day, self.reports, percent, *known, margins), *self.bases[:2]]
        return checks

    def basis(self, today: int) -> ModelState | None:
        """Return the state to forecast from on a day, or None with too few or too old reports."""
        for basis in self.bases:
            if basis.day <= today:
                is_enough = basis.reports >= REPORTS_NEEDED and today - basis.day <= SILENT_DAYS
                return basis if is_enough else None
        return None

    def _check(self, day: int, percent: float) -> list[ForecastCheck]:
        limit, made = self._outlier(), {}
        self.own_errors *= LEANING_MEMORY
        self.last_value_errors *= LEANING_MEMORY
        for basis in self.bases:
            if basis.reports and (lead := day - basis.day) <= DAYS_AHEAD[-1] + SILENT_DAYS:
                made[basis.day] = expected, low, high = basis.forecast(day)
                index, widening = _learned_at(lead)
                error = min(abs(percent - expected), limit) / widening
                self.ranges[index].learn(error, low <= percent <= high)
                self.own_errors += min(abs(percent - basis.expected(day)), limit)
                self.last_value_errors += min(abs(percent - basis.percent), limit)
        return [
            ForecastCheck(ahead, made[shown.day], shown.percent, percent)
            for ahead in DAYS_AHEAD
            if (shown := self.basis(day - ahead))
        ]

    def _open(self, day: int, percent: float) -> None:
        """Start from a median, so that a slip among the first reports does not set the level."""
        self.opening.append((day, percent))
        self.day, self.reports = day, self.reports + 1
        if self.reports == OPENING:
            first, self.opening, self.reports = self.opening, [], 0
            self.level = median(value for _, value in first)
            self.noise = median(abs(value - self.level) for _, value in first)
            for report in first:
                self._learn(*report)

    def _learn(self, day: int, percent: float) -> None:
        weekday, limit = day % 7, self._outlier()
        surprise = min(max(percent - self.level - self.weekdays[weekday], -limit), limit)
        self.reports += 1
        self.weekdays_seen[weekday] += 1
        # Each weight starts as a plain mean, so that a short history is not ruled by its start.
        young = 1 / (self.reports + 1)
        self.noise += max(NOISE_WEIGHT, young) * (abs(surprise) - self.noise)
        if day == self.day + 1:
            weight = self.deviation / max(self.noise, 0.1) ** 2
            self.carried = CARRY_MEMORY * self.carried + weight * surprise
            self.deviated = CARRY_MEMORY * self.deviated + weight * self.deviation
        to_level = max(LEVEL_WEIGHT, young) * surprise
        share = max(WEEKDAY_WEIGHT, 1 / (self.weekdays_seen[weekday] + WEEKDAY_DOUBT))
        to_weekday = share * (surprise - to_level)
        centering = to_weekday / 7
        self.weekdays = [offset - centering for offset in self.weekdays]
        self.weekdays[weekday] += to_weekday
        self.level += to_level + centering
        self.day, self.deviation = day, surprise - to_level - to_weekday

    def _outlier(self) -> float:
        return max(OUTLIER_TIMES * self.noise, OUTLIER_POINTS)

    def _carry(self) -> float:
        carry = (self.carried + USUAL_CARRY * USUAL_CARRY_DAYS) / (self.deviated + USUAL_CARRY_DAYS)
        return min(max(carry, 0.0), MOST_CARRY)

    def _leaning(self) -> float:
        worse_by = self.own_errors / max(self.last_value_errors, 0.1) - 1
        return min(max(LEANING * worse_by, 0.0), 1.0)

    def _margins(self) -> list[float]:
        """Return half the range for each number of days ahead.

        One that is seldom checked, as with a report every other day, uses the series' noise.
        """
        return [
            each.reach * (each.error if each.checked >= OPENING else self.noise)
            for each in self.ranges
        ]

    def dump(self) -> dict[str, Any]:
        plain = {name: getattr(self, name) for name in self.__slots__}
        return plain | {"ranges": [(r.checked, r.error, r.reach) for r in self.ranges]}

    @classmethod
    def load(cls, dumped: dict[str, Any]) -> "SeriesModel":
        series = cls(**dumped)
        series.ranges = [ErrorRange(*each) for each in dumped["ranges"]]
        series.bases = [ModelState(*each) for each in dumped["bases"]]
        return series


def _learned_at(lead: int) -> tuple[int, float]:
    """Return the index of the range for a lead in days, and the factor by which to widen it."""
    last = DAYS_AHEAD[-1]
    return (lead - 1, 1.0) if lead <= last else (last - 1, (lead / last) ** LATE_WIDENING)
