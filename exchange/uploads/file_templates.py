"""The template of each kind of file, to fill in and import as it is."""

from bscet.queries import units_of
from bscet.rules.census import FIELDS
from bscet.rules.units import BED_TYPES, TIERS
from exchange.uploads.kinds import CENSUS, HOSPITAL_WORKSHEETS, UploadKind
from facilities.models import Facility, Place
from facilities.schedule import AM, PM
from sheets.writing import Cell, Column, Sheet
from surge.rules.tables import COUNTS

_YES_NO = ("yes", "no")
_CHOICES = {
    "period": (AM, PM),
    "active": _YES_NO,
    "monitored": _YES_NO,
    "tier": tuple(map(str, TIERS)),
    "bed_type": tuple(BED_TYPES),
}
_HINTS = {
    **{name: f"{term.label}. {term.means}." for name, term in COUNTS.items()},
    **{name: f"{label}. {means}." for name, (label, means) in FIELDS.items()},
    "date": "Such as 2025-11-07",
    "time_zone": "Such as America/Chicago",
    "region": "The name of a sub-region, which is added if it is new",
}
# Kept as text, or Excel drops their leading zeros.
_FORMATS = dict.fromkeys(("code", "facility", "zip", "phone", "nhsn_id"), "@")
_WIDTHS = {"name": 32, "unit": 24, "service": 24, "address": 32, "time_zone": 22, "date": 12}


def template_sheet(kind: UploadKind, place: Place) -> Sheet:
    # A census that has a column for the time needs one in every row.
    left_out = {"observed_at", "coordinates"}
    if kind is HOSPITAL_WORKSHEETS:
        left_out.add("facility")
    columns = [
        Column(
            field,
            width=_WIDTHS.get(field, 0),
            number_format=_FORMATS.get(field, ""),
            choices=_CHOICES.get(field, ()),
            hint=_HINTS.get(field, ""),
        )
        for field in kind.layout.fields
        if field not in left_out
    ]
    rows: list[list[Cell]] = []
    if kind is CENSUS and isinstance(place, Facility):
        rows = [[unit.name, *[None] * (len(columns) - 1)] for unit in units_of(place)]
    return Sheet(kind.label, columns, rows, filtered=False)
