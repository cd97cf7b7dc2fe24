"""Every element and its values, as tables that can be checked against the source."""

from typing import NamedTuple


class StatusTerm(NamedTuple):
    label: str
    means: str
    tone: str = ""  # the color that it takes on a board. A normal one has none.


class Element(NamedTuple):
    key: str
    label: str
    terms: dict[str, StatusTerm]
    companions: tuple[str, ...] = ()  # what goes with it, and is cleared when it is normal

    @property
    def normal(self) -> str:
        return next(iter(self.terms))


def _adequacy(key: str, label: str, what: str) -> Element:
    terms = {
        "adequate": StatusTerm("Adequate", f"There {what} for present needs"),
        "insufficient": StatusTerm("Insufficient", "Present needs are not being met", "orange"),
    }
    return Element(key, label, terms)


DIVERSION = Element(
    "diversion",
    "Diversion",
    {
        "open": StatusTerm("Open", "Any ambulance may come"),
        "special": StatusTerm(
            "Special diversion", "Take patients who need some services elsewhere", "yellow"
        ),
        "full": StatusTerm(
            "Full diversion", "At capacity: take all patients elsewhere if you can", "orange"
        ),
    },
    ("diversion_services", "diversion_comment", "diversion_until"),
)
CLINICAL = Element(
    "clinical",
    "Clinical",
    {
        "normal": StatusTerm("Normal", "Care is being given as usual"),
        "level_1": StatusTerm("Level 1", "Working at the first level of surge", "yellow"),
        "level_2": StatusTerm("Level 2", "Working at the second level of surge", "orange"),
        "full": StatusTerm("Full", "More patients could not be cared for acceptably", "red"),
    },
)
FACILITY = Element(
    "facility_status",
    "Facility",
    {
        "normal": StatusTerm("Normal", "Nothing is wrong with the building or its systems"),
        "compromised": StatusTerm(
            "Compromised", "Damaged, contaminated or on backup systems", "orange"
        ),
        "evacuating": StatusTerm(
            "Evacuating", "Moving some or all patients out. Closes to EMS.", "red"
        ),
        "closed": StatusTerm("Closed", "Not able to give care. Closes to EMS.", "red"),
    },
    ("facility_comment",),
)
SECURITY = Element(
    "security",
    "Security",
    {
        "normal": StatusTerm("Normal", "Routine procedures"),
        "elevated": StatusTerm("Elevated", "Extra measures against a possible threat", "yellow"),
        "restricted_access": StatusTerm(
            "Restricted access", "Entry only for set reasons", "orange"
        ),
        "lockdown": StatusTerm("Lockdown", "Entry and exit are stopped for safety", "red"),
        "quarantine": StatusTerm(
            "Quarantine", "Entry and exit are stopped for public health", "red"
        ),
    },
)
EMERGENCY = Element(
    "emergency_operations",
    "Emergency operations",
    {
        "inactive": StatusTerm("Inactive", "The emergency operations plan is not in use"),
        "active": StatusTerm("Active", "The emergency operations plan is in use", "orange"),
    },
    ("emergency_comment",),
)
EOC = Element(
    "eoc",
    "Operations center",
    {
        "inactive": StatusTerm("Inactive", "The emergency operations center is not staffed"),
        "activated": StatusTerm(
            "Activated", "The emergency operations center is staffed", "yellow"
        ),
    },
)
DECON = Element(
    "decon",
    "Decontamination",
    {
        "inactive": StatusTerm("Inactive", "Not set up"),
        "open": StatusTerm("Open", "Set up, with room for more patients"),
        "full": StatusTerm("Full", "Working at its limit", "orange"),
        "exceeded": StatusTerm("Exceeded", "More patients than it can handle", "red"),
    },
)
MORGUE = Element(
    "morgue",
    "Morgue",
    {
        "open": StatusTerm("Open", "There is room"),
        "full": StatusTerm("Full", "Every place is taken", "orange"),
        "exceeded": StatusTerm("Exceeded", "More places are needed than there are", "red"),
    },
)

ELEMENTS = {
    element.key: element
    for element in (
        *(DIVERSION, CLINICAL, FACILITY, SECURITY, EMERGENCY, EOC, DECON, MORGUE),
        _adequacy("staffing", "Staffing", "are enough staff"),
        _adequacy("facility_supplies", "Facility supplies", "is enough fuel, water and the like"),
        _adequacy("clinical_supplies", "Clinical supplies", "are enough drugs and equipment"),
    )
}
CORE = ("diversion", "clinical", "facility_status")  # the status is overdue when one of these is
CLOSED_TO_EMS = ("evacuating", "closed")

# Patients that can be admitted.
BEDS = {
    "beds_adult_icu": "Adult ICU",
    "beds_medsurg": "Med-surg",
    "beds_psych": "Psychiatric",
    "beds_burn": "Burn",
    "beds_peds": "Pediatric",
    "beds_peds_icu": "Pediatric ICU",
    "beds_isolation": "Isolation",
    "beds_negative_pressure": "Negative pressure",
}
# Patients that the ED can take in a mass casualty incident.
MCI = {
    "mci_red": "Red (immediate)",
    "mci_yellow": "Yellow (delayed)",
    "mci_green": "Green (minor)",
    "mci_black": "Black (deceased)",
}
COMPANIONS = {
    "diversion_services": "Services diverted",
    "diversion_comment": "Diversion comment",
    "diversion_until": "Diversion ends",
    "facility_comment": "Facility comment",
    "emergency_comment": "Nature of the emergency",
}
LABELS = {
    **{key: element.label for key, element in ELEMENTS.items()},
    **COMPANIONS,
    **{key: f"{label} beds" for key, label in BEDS.items()},
    **{key: f"Mass casualty, {label.lower()}" for key, label in MCI.items()},
}
# What one "still correct" renews.
GROUPS = {"statuses": (*ELEMENTS, *COMPANIONS), "beds": tuple(BEDS), "mci": tuple(MCI)}

# Offered as boxes to tick. A service may have any name.
USUAL_SERVICES = (
    *("Trauma", "Stroke", "STEMI", "CT", "Critical care"),
    *("Obstetrics", "Pediatrics", "Psychiatry", "Burn"),
)
