"""Every download: what it holds, where it is offered, and who may have it."""

from exchange.exports import units_and_hospitals
from exchange.exports.journal import journal
from exchange.exports.response_tool import response_tool
from exchange.exports.worksheets import WorksheetFilters, worksheets
from facilities.access import Actor
from facilities.models import Facility, Place, Region
from facilities.roles import Permission
from facilities.web.download_filters import NoFilters
from hospital.instruments.base import Export
from hospital.instruments.registry import INSTRUMENTS
from regional.board.exports import BoardFilters, board_sheets

EXPORTS = (
    Export(
        "board",
        "Board",
        "Each hospital’s status, with its age",
        board_sheets,
        BoardFilters,
        Permission.VIEW_STATUS,
        (Region,),
    ),
    Export(
        "facilities",
        "Hospitals",
        "The registry, ready to edit and import again",
        units_and_hospitals.registry,
        NoFilters,
        Permission.MANAGE,
        (Region,),
    ),
    Export(
        "response-tool",
        "Response tool",
        "Beds and staff by service, with live formulas in Excel",
        response_tool,
        NoFilters,
        places=(Facility,),
    ),
    Export(
        "units",
        "Units",
        "The bed plan, ready to edit and import again",
        units_and_hospitals.units,
        NoFilters,
        places=(Facility,),
    ),
    Export(
        "worksheets",
        "Worksheets",
        "The nine counts and their colors, ready to import again",
        worksheets,
        WorksheetFilters,
    ),
    *(export for instrument in INSTRUMENTS for export in instrument.exports),
    Export(
        "journal", "Journal", "Who changed what, and when", journal, permission=Permission.MANAGE
    ),
)


def exports_at(actor: Actor, place: Place) -> list[Export]:
    return [e for e in EXPORTS if isinstance(place, e.places) and actor.may(e.permission, place)]
