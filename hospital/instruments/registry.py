"""The list of instruments. Code that treats them all alike loops over it."""

from typing import Any

from hospital.instruments.base import Instrument
from hospital.instruments.beds import BedsInstrument
from hospital.instruments.check_in import CheckInPart
from hospital.instruments.ed_impact import EdImpactInstrument
from hospital.instruments.statewide import StatusInstrument
from hospital.instruments.surge_plan import SurgePlanInstrument
from hospital.instruments.worksheet import WorksheetInstrument

# Pages, the check-in and `overdue` follow this order. Add a new one at the end.
INSTRUMENTS: list[Instrument[Any]] = [
    WorksheetInstrument(),
    EdImpactInstrument(),
    StatusInstrument(),
    BedsInstrument(),
    SurgePlanInstrument(),
]


def check_in_parts() -> dict[str, CheckInPart[Any, Any, Any]]:
    """Return the parts of the check-in, by their instruments' keys."""
    return {each.key: each.check_in for each in INSTRUMENTS if each.check_in}
