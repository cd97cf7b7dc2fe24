"""The template for a new bed plan. It has no beds, so that an unedited plan offers none."""

from typing import NamedTuple

from bscet.rules.units import ADULT_ICU, MEDSURG, PEDS

# The NYC tool's disaster minimums, as patients per RN and beds per extender.
USUAL_RATIOS = (20, 18)
CRITICAL_RATIOS = (5, 5)


class TemplateService(NamedTuple):
    name: str
    tier: int
    bed_type: str = MEDSURG
    monitored: bool = False


TEMPLATE = (
    TemplateService("Med-surg", 1),
    TemplateService("Telemetry", 1, monitored=True),
    TemplateService("Critical care", 1, ADULT_ICU, monitored=True),
    TemplateService("Obstetrics", 1, "obstetric"),
    TemplateService("Pediatrics", 1, PEDS),
    TemplateService("Psychiatry", 1, "psych"),
    TemplateService("PACU", 2, monitored=True),
    TemplateService("Same-day surgery", 2, monitored=True),
    TemplateService("Cath lab", 2, monitored=True),
    TemplateService("Endoscopy", 2),
    TemplateService("Dialysis", 2),
    TemplateService("Closed units", 3),
    TemplateService("Clinics", 3),
    TemplateService("Auditorium", 3),
    TemplateService("Waiting areas", 3),
)


def suggested_ratios(bed_type: str, monitored: bool) -> dict[str, int]:
    """Return default staffing ratios for a service.

    Monitored areas are staffed like critical care, as in the NYC tool's example.
    """
    close_watch = monitored or bed_type.endswith("icu")
    patients, beds = CRITICAL_RATIOS if close_watch else USUAL_RATIOS
    return {"patients_per_rn": patients, "beds_per_extender": beds}
