"""Statuses that are unlikely together. They are pointed out, and never changed or refused."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from facilities.plausibility import Doubt


class Clash(NamedTuple):
    key: str
    values: tuple[str, ...]
    other: str  # the element that is most likely the wrong one
    other_value: str
    message: str


CLASHES = (
    Clash(
        *("facility_status", ("evacuating", "closed"), "diversion", "open"),
        "The facility is {}, but diversion says open. It is closed to ambulances all the same.",
    ),
    Clash(
        *("facility_status", ("closed",), "clinical", "normal"),
        "The facility is closed, but the clinical status says normal.",
    ),
    Clash(
        *("facility_status", ("evacuating",), "emergency_operations", "inactive"),
        "The facility is evacuating, but emergency operations are inactive.",
    ),
    Clash(
        *("clinical", ("full",), "diversion", "open"),
        "The clinical status is full, but diversion says open, so ambulances will still come.",
    ),
    Clash(
        *("eoc", ("activated",), "emergency_operations", "inactive"),
        "The operations center is activated, but emergency operations are inactive.",
    ),
)


def contradictions(values: Mapping[str, Any]) -> list[Doubt]:
    return [
        {
            "field": clash.other,
            "code": f"contradicts_{clash.key}",
            "message": clash.message.format(values[clash.key]),
        }
        for clash in CLASHES
        if values.get(clash.key) in clash.values and values.get(clash.other) == clash.other_value
    ]
