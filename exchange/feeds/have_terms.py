"""Our terms in EDXL-HAVE's words. Each table is in the order that the schema demands."""

from typing import NamedTuple


class HaveMapping(NamedTuple):
    path: str
    values: dict[str, str]


TRAFFIC = {"open": "Normal", "special": "Advisory", "full": "Closed", "closed": "Closed"}
TRIAGE_LIST = "urn:oasis:names:tc:emergency:have:1.0:triagecolorcode"
TRIAGE = {"mci_red": "Red", "mci_yellow": "Yellow", "mci_green": "Green", "mci_black": "Black"}
BED_TYPES = {
    "beds_adult_icu": "AdultICU",
    "beds_medsurg": "MedicalSurgical",
    "beds_psych": "AdultPsychiatric",
    "beds_burn": "Burn",
    "beds_peds": "Pediatrics",
    "beds_peds_icu": "PediatricICU",
    "beds_isolation": "OtherIsolation",
    "beds_negative_pressure": "NegativeFlowIsolation",
}

_ROOM = {"open": "Open", "full": "Full", "exceeded": "Exceeded"}
FACILITY = {
    "eoc": HaveMapping("HospitalEOCStatus", {"inactive": "Inactive", "activated": "Active"}),
    "emergency_operations": HaveMapping(
        "HospitalEOCPlan", {"inactive": "Inactive", "active": "Active"}
    ),
    # HAVE has no levels. The comment names them.
    "clinical": HaveMapping(
        "ClinicalStatus",
        {"normal": "Normal", "level_1": "Normal", "level_2": "Normal", "full": "Full"},
    ),
    "decon": HaveMapping("DeconCapacity/DeconCapacityStatus", {"inactive": "Inactive", **_ROOM}),
    "morgue": HaveMapping("MorgueCapacity/MorgueCapacityStatus", _ROOM),
    "facility_status": HaveMapping(
        "FacilityStatus",
        {
            "normal": "Normal",
            "compromised": "Compromised",
            "evacuating": "Evacuating",
            "closed": "Closed",
        },
    ),
    "security": HaveMapping(
        "SecurityStatus",
        {
            "normal": "Normal",
            "elevated": "Elevated",
            "restricted_access": "RestrictedAccess",
            "lockdown": "Lockdown",
            "quarantine": "Quarantine",
        },
    ),
}

_ADEQUACY = {"adequate": "Adequate", "insufficient": "Insufficient"}
RESOURCES = {
    "staffing": HaveMapping("Staffing", _ADEQUACY),
    "facility_supplies": HaveMapping("FacilityOperations", _ADEQUACY),
    "clinical_supplies": HaveMapping("ClinicalOperations", _ADEQUACY),
}
