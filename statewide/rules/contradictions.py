"""Statuses that are unlikely together. They are pointed out, and never changed or refused."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from facilities.plausibility import PlausibilityWarning


class ContradictionRule(NamedTuple):
    key: str
    values: tuple[str, ...]
    other: str  # the element that is most likely the wrong one
    other_value: str
    message: str


CLASHES = (
    ContradictionRule(
        *("facility_status", ("evacuating", "closed"), "diversion", "open"),
        "The facility is {}, but diversion says open. It is closed to ambulances all the same.",
    ),
    ContradictionRule(
        *("facility_status", ("closed",), "clinical", "normal"),
        "The facility is closed, but the clinical status says normal.",
    ),
    ContradictionRule(
        *("facility_status", ("evacuating",), "emergency_operations", "inactive"),
        "The facility is evacuating, but emergency operations are inactive.",
    ),
    ContradictionRule(
        *("clinical", ("full",), "diversion", "open"),
        "The clinical status is full, but diversion says open, so ambulances will still come.",
    ),
    ContradictionRule(
        *("eoc", ("activated",), "emergency_operations", "inactive"),
        "The operations center is activated, but emergency operations are inactive.",
    ),
)


def contradictions(values: Mapping[str, Any]) -> list[PlausibilityWarning]:
    return [
        {
            "field": clash.other,
            "code": f"contradicts_{clash.key}",
            "message": clash.message.format(values[clash.key]),
        }
        for clash in CLASHES
        if values.get(clash.key) in clash.values and values.get(clash.other) == clash.other_value
    ]
