"""Alternative column headers for worksheet history, including those of published data sets."""

from sheets.headers import KnownSource

ALIASES = {
    "facility": ("Facility code", "Facility ID", "Hospital code", "Hospital ID", "Code"),
    "date": ("Report date", "As of date", "Collection date"),
    "period": ("AM/PM",),
}
SOURCES = (
    KnownSource(
        "New York’s hospital bed capacity file, with acute care beds as med-surg",
        marks=("Facility PFI", "Total Staffed Acute Care Beds"),
        headers={
            "facility": "Facility PFI",
            "date": "As of Date",
            "medsurg_beds": "Total Staffed Acute Care Beds",
            "medsurg_occupied": "Total Staffed Acute Care Beds Occupied",
            "icu_beds": "Total Staffed ICU Beds",
            "icu_occupied": "Total Staffed ICU Beds Currently Occupied",
        },
    ),
    KnownSource(
        "Quebec’s emergency department file, with stretchers as ED spaces",
        marks=("No_permis_installation", "Nombre_de_civieres_fonctionnelles"),
        headers={
            "facility": "No_permis_installation",
            "date": "Mise_a_jour",
            "period": "Heure_de_l'extraction_(image)",
            "ed_spaces": "Nombre_de_civieres_fonctionnelles",
            "ed_occupied": "Nombre_de_civieres_occupees",
        },
    ),
)
