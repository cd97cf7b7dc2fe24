"""Header aliases and known source files for the columns of a registry.

No alias maps to `region`: a file would then move hospitals out of the sub-regions that a
coordinator has put them in, without anyone having asked.
"""

from sheets.headers import KnownSource

ALIASES = {
    "code": ("Facility code", "Facility ID", "Hospital code", "Hospital ID", "Provider ID", "CCN"),
    "name": ("Facility name", "Hospital name"),
    "address": ("Street address", "Address 1", "Address line 1"),
    "city": ("City/Town", "Town"),
    "zip": ("ZIP code", "Postal code"),
    "county": ("County name", "County/Parish"),
    "phone": ("Phone number", "Telephone", "Telephone number"),
    "latitude": ("Lat",),
    "longitude": ("Lon", "Long", "Lng"),
    "coordinates": ("Location", "Point", "Geocoded column", "Georeference", "Lat/Long", "WKT"),
    "nhsn_id": ("NHSN OrgID", "OrgID"),
}
_CMS = "CMS Hospital General Information"
SOURCES = (
    KnownSource(
        _CMS,
        marks=("Facility ID", "Hospital Type", "Hospital Ownership"),
        headers={"code": "Facility ID", "name": "Facility Name"},
    ),
    KnownSource(
        _CMS,
        marks=("Provider ID", "Hospital Type", "Hospital Ownership"),
        headers={"code": "Provider ID", "name": "Hospital Name"},
    ),
    KnownSource(
        "HIFLD Hospitals",
        marks=("ID", "NAICS_CODE", "VAL_METHOD", "BEDS"),
        headers={
            "code": "ID",
            "phone": "TELEPHONE",
            "licensed_beds": "BEDS",
            "trauma_level": "TRAUMA",
            "active": "STATUS",
        },
    ),
    KnownSource(
        "New York’s Health Facility General Information",
        marks=("Facility ID", "Operating Certificate Number"),
        headers={
            "code": "Facility ID",
            "name": "Facility Name",
            "address": "Facility Address 1",
            "city": "Facility City",
            "state": "Facility State",
            "zip": "Facility Zip Code",
            "county": "Facility County",
            "phone": "Facility Phone Number",
            "latitude": "Facility Latitude",
            "longitude": "Facility Longitude",
            "coordinates": "Facility Location",
        },
    ),
    KnownSource(
        "Quebec’s emergency department file",
        marks=("No_permis_installation", "Nom_installation"),
        headers={"code": "No_permis_installation", "name": "Nom_installation"},
    ),
)
