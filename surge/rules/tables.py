"""The worksheet as tables that can be checked against the paper form."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple


class Color(StrEnum):
    GREEN = "green"
    YELLOW = "yellow"
    ORANGE = "orange"
    RED = "red"

    @property
    def points(self) -> int:
        return _POINTS[self]


_POINTS = {Color.GREEN: 1, Color.YELLOW: 2, Color.ORANGE: 3, Color.RED: 4}


class Counts(NamedTuple):
    """The nine counts. None is unknown, and is never read as zero."""

    ed_spaces: int | None = None
    ed_occupied: int | None = None
    ed_boarding: int | None = None
    ed_intubated: int | None = None
    medsurg_beds: int | None = None
    medsurg_occupied: int | None = None
    icu_beds: int | None = None
    icu_occupied: int | None = None
    icu_intubated: int | None = None

    def get(self, name: str) -> int | None:
        count: int | None = getattr(self, name)
        return count

    def over(self, stored: "Counts") -> "Counts":
        """Return these counts with each blank filled from `stored`."""
        return Counts(*(old if new is None else new for new, old in zip(self, stored, strict=True)))


class CountTerm(NamedTuple):
    label: str
    means: str


COUNTS = {
    "ed_spaces": CountTerm("ED spaces", "All treatment spaces in service, occupied or not"),
    "ed_occupied": CountTerm("ED patients", "Including hallways, overflow and boarders"),
    "ed_boarding": CountTerm("Boarders", "ED patients waiting for an inpatient bed"),
    "ed_intubated": CountTerm("Intubated in the ED", "Intubated patients who are still in the ED"),
    "medsurg_beds": CountTerm("Med-surg beds", "Adult beds in service, with opened surge beds"),
    "medsurg_occupied": CountTerm("Med-surg patients", "Adults in med-surg beds or overflow"),
    "icu_beds": CountTerm("Critical care beds", "Adult beds in service, with opened surge beds"),
    "icu_occupied": CountTerm("Critical care patients", "Adults in critical care beds or overflow"),
    "icu_intubated": CountTerm(
        "Intubated inpatients", "Adults on any unit, but not those in the ED"
    ),
}
CAPACITIES = ("ed_spaces", "medsurg_beds", "icu_beds")


@dataclass(frozen=True)
class Bands:
    """A component's color thresholds, in percent. Orange includes its upper threshold."""

    yellow_from: int
    orange_from: int
    red_above: int

    def color(self, count: int, capacity: int) -> Color:
        if 100 * count > self.red_above * capacity:
            return Color.RED
        if 100 * count >= self.orange_from * capacity:
            return Color.ORANGE
        if 100 * count >= self.yellow_from * capacity:
            return Color.YELLOW
        return Color.GREEN


@dataclass(frozen=True)
class Component:
    key: str
    label: str
    count: str
    capacity: str
    bands: Bands


ED_VOLUME = Bands(yellow_from=90, orange_from=95, red_above=100)
ED_BOARDING = Bands(yellow_from=10, orange_from=15, red_above=20)
ED_INTUBATED = Bands(yellow_from=8, orange_from=10, red_above=12)
INPATIENT_VOLUME = Bands(yellow_from=85, orange_from=90, red_above=95)
ICU_INTUBATED = Bands(yellow_from=25, orange_from=35, red_above=50)

ED = (
    Component("ed_volume", "ED volume", "ed_occupied", "ed_spaces", ED_VOLUME),
    Component("ed_boarding", "ED boarding", "ed_boarding", "ed_spaces", ED_BOARDING),
    Component("ed_intubated", "ED intubated", "ed_intubated", "ed_spaces", ED_INTUBATED),
)
INPATIENT = (
    Component("medsurg_volume", "Med-surg", "medsurg_occupied", "medsurg_beds", INPATIENT_VOLUME),
    Component("icu_volume", "Critical care", "icu_occupied", "icu_beds", INPATIENT_VOLUME),
    Component("icu_intubated", "Inpatient intubated", "icu_intubated", "icu_beds", ICU_INTUBATED),
)
COMPONENTS = ED + INPATIENT

ED_WEIGHT = Fraction("0.4")
INPATIENT_WEIGHT = Fraction("0.6")

# The lowest value of each overall color, the worst first.
INDICATOR_FROM = {
    Color.RED: Fraction("3.25"),
    Color.ORANGE: Fraction("2.5"),
    Color.YELLOW: Fraction("1.75"),
    Color.GREEN: Fraction(1),
}
