"""What each invented unit counts, made to agree with its hospital's worksheet."""

from bscet.rules.units import ADULT_ICU, MEDSURG
from surge.rules.tables import Counts
from surgeboard.demo.bed_plans import OVER_ITS_BEDS, Ward, apportion, open_wards
from surgeboard.demo.hospitals import Hospital
from surgeboard.demo.pressure import dice


def censuses(hospital: Hospital, counts: Counts, occasion: object) -> dict[str, dict[str, int]]:
    """Return each open unit's census, by the unit's name."""
    chance = dice("census", hospital.code, occasion)
    wards = list(open_wards(hospital))
    patients = {ward: round(ward.beds * chance.uniform(0.6, 0.95)) for _, ward in wards}
    patients[OVER_ITS_BEDS] = OVER_ITS_BEDS.beds + 2
    for bed_type, total in (MEDSURG, counts.medsurg_occupied), (ADULT_ICU, counts.icu_occupied):
        own = [ward for kind, ward in wards if kind == bed_type]
        patients |= _spread(total or 0, own, hospital)
    return {
        ward.name: {
            "occupied": patients[ward],
            "blocked": ward.blocked,
            "discharges": chance.randint(0, patients[ward] // 9),
            "potential_discharges": chance.randint(0, patients[ward] // 7),
        }
        for _, ward in wards
    }


def holds(hospital: Hospital, counts: Counts, occasion: object) -> dict[str, int]:
    chance = dice("holds", hospital.code, occasion)
    isolation = sum(ward.aiir_beds for _, ward in open_wards(hospital))
    return {
        "ed_holds": counts.ed_boarding or 0,
        "or_holds": chance.randint(1, 4),
        "direct_admits": chance.randint(0, 2),
        "isolation_available": chance.randint(isolation // 7, isolation // 4),
    }


def _spread(patients: int, wards: list[Ward], hospital: Hospital) -> dict[Ward, int]:
    """Return each ward's patients, sharing out free beds so none is over while another has room."""
    weights = [ward.beds * dice("room", hospital.code, ward).uniform(0.2, 1) for ward in wards]
    free = apportion(sum(ward.beds for ward in wards) - patients, weights)
    return {ward: max(0, ward.beds - beds) for ward, beds in zip(wards, free, strict=True)}
