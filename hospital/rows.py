"""One hospital's HTML on the board, the EMS view, the bed table and the wall.

It depends on the status alone, and on no reader or clock, so it can be stored and shared. Its
ages are `<time>` elements that the browser keeps current. Only `render_row_as_of` takes a
moment.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from bscet.rules.units import BED_TYPES
from hospital.free_beds import free_beds_of
from hospital.notices import limits
from hospital.status import HospitalStatus


class RowLayout(NamedTuple):
    components: bool  # whether each of the worksheet's components has a column
    name_region: bool  # whether the region stands under the hospital's name, in place of its city
    past: bool  # whether it is on a past board, which does not link to the hospital


def render_board_rows(status: HospitalStatus) -> tuple[SafeString, SafeString]:
    """Return the row that names the city and the row that names the region, for the cost of one."""
    cells = _render("hospital/_row_cells.html", status, components=True)
    return (
        _render("hospital/_row.html", status, cells=cells, name_region=False),
        _render("hospital/_row.html", status, cells=cells, name_region=True),
    )


def render_row_as_of(status: HospitalStatus, layout: RowLayout, now: datetime) -> str:
    """Return a board's row with its ages in words, as they were at `now`."""
    cells = _render("hospital/_row_cells.html", status, now=now, **layout._asdict())
    return _render("hospital/_row.html", status, cells=cells, **layout._asdict())


def render_dispatch_row(status: HospitalStatus) -> SafeString:
    return _render("hospital/_dispatch_row.html", status, limits=limits(status))


def render_wall_tile(status: HospitalStatus) -> SafeString:
    return _render("hospital/_wall_tile.html", status)


def render_beds_row(status: HospitalStatus, bed_types: Sequence[str]) -> SafeString:
    """Return the row of a hospital that has a bed plan, with a column for each of `bed_types`."""
    assert status.offer
    types = [
        (BED_TYPES[kind], status.offer.types.get(kind), free_beds_of(status, kind))
        for kind in bed_types
    ]
    return _render("hospital/_beds_row.html", status, offer=status.offer, types=types)


def _render(template: str, status: HospitalStatus, **more: Any) -> SafeString:
    context = {
        "now": None,
        "status": status,
        "facility": status.facility,
        "zone": status.facility.zone,
        "ems": status.ems,
        "sheet": status.worksheet,
        "report": status.worksheet.report,
    }
    return mark_safe(render_to_string(template, context | more).strip())
