"""The forecast's accuracy, compared with the baseline "same as the last value"."""

from dataclasses import dataclass

from regional.outlook.rules.method import ForecastCheck


@dataclass(slots=True)
class AccuracyTally:
    """Sums of forecast errors, which can be added across hospitals.

    The means need at least one check.
    """

    checked: int = 0
    errors: float = 0.0
    last_value_errors: float = 0.0
    held: int = 0

    def count(self, check: ForecastCheck) -> None:
        self.checked += 1
        self.errors += abs(check.reported - check.forecast.percent)
        self.last_value_errors += abs(check.reported - check.last_value)
        self.held += check.held

    @property
    def error(self) -> float:
        return round(self.errors / self.checked, 2)

    @property
    def last_value_error(self) -> float:
        return round(self.last_value_errors / self.checked, 2)

    @property
    def coverage(self) -> float:
        return round(100 * self.held / self.checked, 1)


Accuracy = dict[tuple[str, int], AccuracyTally]  # by component and days ahead
