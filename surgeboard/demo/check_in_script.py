"""A check-in's ED impact figures and available beds, made to agree with its worksheet."""

from edimpact.rules.scorecard import ImpactFigures
from surge.rules.tables import Counts
from surgeboard.demo.hospitals import Hospital
from surgeboard.demo.pressure import dice


def figures(hospital: Hospital, counts: Counts, occasion: object) -> ImpactFigures:
    chance = dice("impact", hospital.code, occasion)
    beds = counts.ed_spaces or 0
    crowding = (counts.ed_occupied or 0) / beds
    return ImpactFigures(
        ed_beds=beds,
        boarders=counts.ed_boarding or 0,
        waiting=max(0, round(beds * (1.2 * crowding - 0.8 + chance.uniform(-0.05, 0.05)))),
        critical=(counts.ed_intubated or 0) + round(beds * chance.uniform(0.03, 0.06) * crowding),
        ambulances_waiting=max(0, round(12 * (crowding - 0.9) + chance.uniform(-0.6, 0.6))),
    )


def room(hospital: Hospital, counts: Counts, occasion: object) -> dict[str, int]:
    """Return the available beds, and the mass casualty patients that the ED could take."""
    chance = dice("room", hospital.code, occasion)
    medsurg = max(0, (counts.medsurg_beds or 0) - (counts.medsurg_occupied or 0))
    large, spaces = hospital.medsurg_beds >= 250, hospital.ed_spaces
    free = max(0, spaces - (counts.ed_occupied or 0))
    return {
        "beds_adult_icu": max(0, (counts.icu_beds or 0) - (counts.icu_occupied or 0)),
        "beds_medsurg": medsurg,
        "beds_psych": chance.randint(0, hospital.medsurg_beds // 80),
        "beds_burn": chance.randint(1, 3) if hospital.trauma_level == "Level I" else 0,
        "beds_peds": chance.randint(0, hospital.medsurg_beds // 50),
        "beds_peds_icu": chance.randint(0, 2) if large else 0,
        "beds_isolation": min(medsurg, chance.randint(1, 5)),
        "beds_negative_pressure": min(medsurg, chance.randint(0, 3)),
        "mci_red": spaces // 20 + free // 4,
        "mci_yellow": spaces // 8 + free // 2,
        "mci_green": spaces // 3 + free,
        "mci_black": 2 + spaces // 12,
    }
