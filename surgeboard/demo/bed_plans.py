"""The invented bed plans. Their med-surg and critical care beds add up to the worksheets'."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bscet.rules.units import ADULT_ICU, MEDSURG, PEDS
from surgeboard.demo.hospitals import BY_CODE, HOME, Hospital


class Ward(NamedTuple):
    name: str
    beds: int  # in service, which is what a worksheet counts
    additional: int = 0
    aiir_beds: int = 0
    blocked: int = 0


class Department(NamedTuple):
    name: str
    tier: int
    wards: tuple[Ward, ...]
    bed_type: str = MEDSURG
    monitored: bool = False


def apportion(total: int, weights: Sequence[float]) -> list[int]:
    """Split `total` by the weights into whole numbers that add up to it."""
    marks = [round(total * sum(weights[:end]) / sum(weights)) for end in range(len(weights) + 1)]
    return [marks[index + 1] - marks[index] for index in range(len(weights))]


def _area(name: str, tier: int, beds: int, *, monitored: bool = False) -> Department:
    return Department(name, tier, (Ward(name, beds),), monitored=monitored)


# None of these is med-surg or critical care, so the census still offers those to the check-in.
OVER_ITS_BEDS = Ward("Behavioral Health", 12, 2)
STALE = Ward("Rehabilitation", 10, 2)
NEVER_COUNTED = Ward("Special Care Nursery", 6, 2)
NURSERY = Department("Neonatal", 1, (NEVER_COUNTED,), "nicu", monitored=True)

_HOME = (
    Department(
        "Medicine",
        1,
        (
            Ward("3 East", 32, 4, aiir_beds=2),
            Ward("3 West", 32, 4, aiir_beds=2, blocked=2),
            Ward("4 East", 30, 4, aiir_beds=4),
            Ward("4 West", 30, 2),
        ),
    ),
    Department(
        "Surgery", 1, (Ward("5 East", 28, 4), Ward("5 West", 28, 4, blocked=3), Ward("6 East", 28))
    ),
    Department(
        "Telemetry", 1, (Ward("2 East", 26, 2, aiir_beds=1), Ward("2 West", 26, 2)), monitored=True
    ),
    Department(
        "Critical care",
        1,
        (Ward("Medical ICU", 18, 4, aiir_beds=3), Ward("Surgical ICU", 14, 2, blocked=1)),
        ADULT_ICU,
        monitored=True,
    ),
    Department("Pediatrics", 1, (Ward("Children’s Unit", 14, 4, aiir_beds=2),), PEDS),
    Department("Obstetrics", 1, (Ward("Mother and Baby", 16, 2),), "obstetric"),
    Department("Psychiatry", 1, (OVER_ITS_BEDS,), "psych"),
    Department("Rehabilitation", 1, (STALE,), "rehab"),
    _area("PACU", 2, 16, monitored=True),
    _area("Same-day surgery", 2, 18, monitored=True),
    _area("Cath lab recovery", 2, 8, monitored=True),
    _area("Endoscopy", 2, 10),
    _area("Infusion center", 2, 12),
    _area("Old North Wing", 3, 24),
    _area("Therapy gym", 3, 14),
    _area("Conference center", 3, 30),
)


def _smaller(hospital: Hospital) -> tuple[Department, ...]:
    *floors, telemetry = apportion(hospital.medsurg_beds, (3, 3, 2, 2))
    wards = tuple(Ward(f"Floor {n}", beds, beds // 10) for n, beds in enumerate(floors, start=3))
    icu = Ward("ICU", hospital.icu_beds, hospital.icu_beds // 6, aiir_beds=2)
    return (
        Department("Med-surg", 1, wards),
        Department("Telemetry", 1, (Ward("Floor 2", telemetry, 4),), monitored=True),
        Department("Critical care", 1, (icu,), ADULT_ICU, monitored=True),
        _area("PACU", 2, hospital.medsurg_beds // 15, monitored=True),
        _area("Clinics", 3, hospital.medsurg_beds // 8),
    )


PLANS = {HOME.code: _HOME} | {
    code: _smaller(BY_CODE[code]) for code in ("0103", "0104", "0201", "0401")
}


def open_wards(hospital: Hospital) -> Iterator[tuple[str, Ward]]:
    """Yield the bed type and the ward of each tier 1 unit."""
    for department in (*PLANS[hospital.code], *([NURSERY] if hospital == HOME else [])):
        if department.tier == 1:
            yield from ((department.bed_type, ward) for ward in department.wards)
