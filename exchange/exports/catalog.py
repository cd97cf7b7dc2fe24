"""Every download: what it holds, where it is offered, and who may have it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rest_framework.serializers import Serializer

from exchange.exports import instruments, lists
from exchange.exports.journal import journal
from exchange.exports.response_tool import response_tool
from exchange.exports.worksheets import WorksheetFilters, worksheets
from facilities.access import Actor
from facilities.models import Facility, Place, Region
from facilities.roles import Permission
from facilities.web.download_filters import Asked, DateFilters, NoFilters
from regional.board.exports import BoardFilters, board
from sheets.writing import Sheet


@dataclass(frozen=True)
class Export:
    key: str  # its name in an address
    label: str
    holds: str
    sheets: Callable[[Asked], list[Sheet]]
    filters: type[Serializer[Any]] = DateFilters
    permission: Permission = Permission.VIEW_HISTORY  # that of the page with the same data
    places: tuple[type[Place], ...] = (Facility, Region)

    @property
    def dated(self) -> bool:
        return issubclass(self.filters, DateFilters)


EXPORTS = (
    Export(
        "board",
        "Board",
        "Each hospital’s status, with its age",
        board,
        BoardFilters,
        Permission.VIEW_STATUS,
        (Region,),
    ),
    Export(
        "facilities",
        "Hospitals",
        "The registry, ready to edit and import again",
        lists.registry,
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
        lists.units,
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
    Export("ed-impact", "ED impact", "Each score and its counts", instruments.ed_impact),
    Export(
        "status-reports",
        "Status reports",
        "Diversion, statuses and available beds",
        instruments.status_reports,
    ),
    Export("specialties", "Specialties", "Each closing and opening", instruments.specialties),
    Export(
        "internal-disasters",
        "Internal disasters",
        "Each cause, start and end",
        instruments.internal_disasters,
    ),
    Export("census", "Census", "Each count of each unit", instruments.census),
    Export("holds", "Holds", "Holds and free isolation beds", instruments.holds),
    Export("activations", "Surge levels", "Each change, without drills", instruments.activations),
    Export("delays", "Delays", "Triage and ambulance delays, in minutes", instruments.delays),
    Export(
        "journal", "Journal", "Who changed what, and when", journal, permission=Permission.MANAGE
    ),
)


def offered(actor: Actor, place: Place) -> list[Export]:
    return [e for e in EXPORTS if isinstance(place, e.places) and actor.may(e.permission, place)]
