"""A plan to start from. It has no beds, so that an unedited one offers none."""

from typing import NamedTuple

from bscet.rules.units import ADULT_ICU, MEDSURG, PEDS

# The source's disaster minimums, as patients per RN and beds per extender.
USUAL_RATIOS = (20, 18)
CRITICAL_RATIOS = (5, 5)


class Starter(NamedTuple):
    name: str
    tier: int
    bed_type: str = MEDSURG
    monitored: bool = False


TEMPLATE = (
    Starter("Med-surg", 1),
    Starter("Telemetry", 1, monitored=True),
    Starter("Critical care", 1, ADULT_ICU, monitored=True),
    Starter("Obstetrics", 1, "obstetric"),
    Starter("Pediatrics", 1, PEDS),
    Starter("Psychiatry", 1, "psych"),
    Starter("PACU", 2, monitored=True),
    Starter("Same-day surgery", 2, monitored=True),
    Starter("Cath lab", 2, monitored=True),
    Starter("Endoscopy", 2),
    Starter("Dialysis", 2),
    Starter("Closed units", 3),
    Starter("Clinics", 3),
    Starter("Auditorium", 3),
    Starter("Waiting areas", 3),
)


def suggested_ratios(bed_type: str, monitored: bool) -> dict[str, int]:
    """The source's example staffs its monitored areas as it does critical care."""
    close_watch = monitored or bed_type.endswith("icu")
    patients, beds = CRITICAL_RATIOS if close_watch else USUAL_RATIOS
    return {"patients_per_rn": patients, "beds_per_extender": beds}
