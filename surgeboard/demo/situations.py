"""What is out of the ordinary in the invented region, whatever the hour."""

from datetime import timedelta
from typing import Any, NamedTuple

from statewide.rules.status import StatewideStatus
from surgeboard.demo.hospitals import HOME

HOUR = timedelta(hours=1)


class Situation(NamedTuple):
    code: str
    began: timedelta  # before the demo started
    values: dict[str, Any]
    lasts: timedelta | None = None  # of a diversion, each time that it is declared or extended
    disruptions: tuple[str, ...] = ()  # what the ED's score declares while it holds

    def holds(self, standing: StatewideStatus) -> bool:
        return all(standing.value(key) == value for key, value in self.values.items())


# Those that affect an ED score began over a day ago, so that a check-in has followed them.
LASTING = (
    Situation(
        "0102",
        27.2 * HOUR,
        {
            "clinical": "level_2",
            "emergency_operations": "active",
            "emergency_comment": "Capacity, and the laboratory system is down",
        },
        disruptions=("laboratory",),
    ),
    Situation(
        "0202",
        26.4 * HOUR,
        {"facility_status": "compromised", "facility_comment": "On generator power"},
        disruptions=("electrical",),
    ),
    Situation("0201", 9.3 * HOUR, {"clinical": "level_1"}),
    Situation("0103", 3.4 * HOUR, {"security": "restricted_access"}),
    Situation(
        "0105",
        1.6 * HOUR,
        {
            "diversion": "special",
            "diversion_services": ["Stroke", "CT"],
            "diversion_comment": "The CT scanner is being repaired",
        },
        lasts=4 * HOUR,
    ),
    Situation(
        "0201",
        0.9 * HOUR,
        {
            "diversion": "special",
            "diversion_services": ["Trauma"],
            "diversion_comment": "Both trauma rooms are in use",
        },
        lasts=2 * HOUR,
    ),
    Situation(
        "0102",
        0.4 * HOUR,
        {"diversion": "full", "diversion_comment": "No monitored beds in the ED"},
        lasts=2 * HOUR,
    ),
)
# So that the people at the nurse's hospital have an alert and its recovery to read.
PAST = (
    Situation(HOME.code, 4.1 * HOUR, {"security": "elevated"}),
    Situation(HOME.code, 1.3 * HOUR, {"security": "normal"}),
)
EXPIRED = Situation(
    "0301",
    2.6 * HOUR,
    {"diversion": "full", "diversion_comment": "Holding admitted patients in the halls"},
    lasts=2 * HOUR,
)
NEVER_CONFIRMS = "0203"  # so its status is overdue
CT_IS_DOWN = "0105"
HELIPAD_WILL_CLOSE = "0401"
HAD_A_DISASTER = "0107"
IN_A_SURGE = "0102"
