"""A hospital's units and a region's hospitals, in the columns that their imports read."""

from collections import Counter
from collections.abc import Iterator

from bscet.queries import units_of
from bscet.rules.units import BED_TYPES
from facilities.models import Facility, Region
from facilities.roles import Permission
from facilities.web.download_filters import DownloadRequest
from hospital.history_sheets import CHUNK
from sheets.writing import Cell, Column, Sheet

_UNIT = (
    *(Column("name", 28, "@"), Column("tier"), Column("service", 28, "@")),
    *(Column("bed_type", choices=list(BED_TYPES)), Column("baseline"), Column("additional")),
    *(Column("monitored", choices=("yes", "no")), Column("patients_per_rn")),
    *(Column("beds_per_extender"), Column("aiir_beds")),
)
_OF_THE_SERVICE = {"tier", "bed_type", "monitored", "patients_per_rn", "beds_per_extender"}
_FACILITY = (
    *(Column("code", 12, "@"), Column("name", 40), Column("active"), Column("address", 32)),
    *(Column("city", 18), Column("state"), Column("zip", 12, "@"), Column("county", 16)),
    *(Column("phone", 17, "@"), Column("latitude"), Column("longitude")),
    *(Column("licensed_beds"), Column("trauma_level"), Column("nhsn_id", number_format="@")),
    Column("time_zone", 21),
)


def units(asked: DownloadRequest) -> list[Sheet]:
    """Return the units sheet, with the plan's own ratios and not those adjusted for an incident."""
    assert isinstance(asked.place, Facility)
    rows = (
        [
            unit.service.name
            if column.header == "service"
            else getattr(unit.service if column.header in _OF_THE_SERVICE else unit, column.header)
            for column in _UNIT
        ]
        for unit in units_of(asked.place)
    )
    return [Sheet("Units", _UNIT, rows, frozen_columns=1)]


def registry(asked: DownloadRequest) -> list[Sheet]:
    assert isinstance(asked.place, Region)
    names = _sub_region_names(asked.place)

    def rows() -> Iterator[list[Cell]]:
        for facility in asked.facilities(Permission.MANAGE).iterator(CHUNK):
            own = (getattr(facility, column.header) for column in _FACILITY)
            yield [*own, names.get(facility.region_id)]

    return [Sheet("Hospitals", [*_FACILITY, Column("region", 24)], rows(), frozen_columns=2)]


def _sub_region_names(top: Region) -> dict[int, str]:
    """Return the name to export for each sub-region, by id.

    A name that two share would move hospitals on import, so the name of the ancestor directly under
    `top` is used instead.
    """
    below = top.branch().exclude(pk=top.pk).in_bulk()
    uses = Counter(region.name.casefold() for region in below.values())
    depth = len(top.lineage)
    return {
        pk: region.name if uses[region.name.casefold()] == 1 else below[region.lineage[depth]].name
        for pk, region in below.items()
    }
