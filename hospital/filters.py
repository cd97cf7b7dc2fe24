"""The filters that a board offers, each a test of one hospital's status."""

from hospital.instruments.base import Filter
from hospital.instruments.registry import INSTRUMENTS
from hospital.status import HospitalStatus
from surge.rules.tables import Color


def color_of(status: HospitalStatus) -> Color | None:
    score = status.worksheet.fresh_score
    return score.indicator.color if score and score.indicator else None


def has_red_component(status: HospitalStatus) -> bool:
    score = status.worksheet.fresh_score
    return bool(score and score.red_readings)


def _is_incomplete(status: HospitalStatus) -> bool:
    return status.worksheet.fresh_score is not None and color_of(status) is None


FILTERS = {
    "red": Filter("Red", lambda status: color_of(status) is Color.RED),
    "orange": Filter("Orange", lambda status: color_of(status) is Color.ORANGE),
    "yellow": Filter("Yellow", lambda status: color_of(status) is Color.YELLOW),
    "green": Filter("Green", lambda status: color_of(status) is Color.GREEN),
    "red-component": Filter("Any red component", has_red_component),
    "diverting": Filter("On diversion or closed", lambda status: bool(status.ems.tone)),
    **{key: each for instrument in INSTRUMENTS for key, each in instrument.board_filters.items()},
    "incomplete": Filter("Incomplete", _is_incomplete),
    "unknown": Filter("No current worksheet", lambda status: not status.worksheet.fresh_score),
    "waiting": Filter("Yet to report this collection", lambda status: status.worksheet.open),
    "overdue": Filter("Overdue", lambda status: bool(status.overdue)),
}
