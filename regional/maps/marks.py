"""What the map draws for a hospital. templates/regional/maps/_shapes.html has the shapes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from facilities.phone_numbers import dial
from hospital.notices import limits
from hospital.status import HospitalStatus
from regional.board.summary import UNCONFIRMED, color_of, worst_first
from regional.maps.rules import beside, middle

# Each table is the legend, with the worst first. A group of hospitals shows its worst of each.
SIGNS = {
    "closed": "Closed",
    "full": "Full diversion",
    "special": "Special diversion",
    "lapsed": "Was diverting, call to confirm",
    UNCONFIRMED: "Ambulance status unconfirmed",
}
LEVELS = {
    "red": "Red",
    "orange": "Orange",
    "yellow": "Yellow",
    "unknown": "Stale, incomplete or not reported",
    "green": "Green",
}
OPEN = "open"  # has no sign
_BY_SIGN = [*SIGNS, OPEN]


class Point(NamedTuple):
    """Thousands travel at each refresh, so ages and counts wait for the popup."""

    code: str
    name: str
    city: str
    latitude: float
    longitude: float
    sign: str
    level: str
    words: str
    phone: str
    dial: str


def sign_of(status: HospitalStatus) -> str:
    ems = status.ems
    if ems.unconfirmed:
        return "lapsed" if ems.tone else UNCONFIRMED
    return ems.state or UNCONFIRMED


def level_of(status: HospitalStatus) -> str:
    return str(color_of(status) or "unknown")


def words_of(status: HospitalStatus) -> str:
    """The marker, for someone who cannot see it."""
    ems, report = status.ems, status.worksheet.report
    if status.error:
        return "Its reports cannot be read."
    if ems.state is None:
        ambulances = "Ambulance status not reported"
    else:
        ambulances = f"Was {ems.label.lower()}, unconfirmed" if ems.unconfirmed else ems.label
    if ems.state == "open" and not ems.unconfirmed and limits(status):
        ambulances += ", but not to all patients"
    if color := color_of(status):
        indicator = color.capitalize()
    elif report is None:
        indicator = "No worksheet"
    else:
        indicator = "Worksheet stale" if status.worksheet.stale else "Worksheet incomplete"
    which = "" if status.overdue == ["worksheet"] else f": {status.overdue_names}"
    overdue = f" Overdue{which}." if status.overdue else ""
    return f"{ambulances}. {indicator}.{overdue}"


def in_order(statuses: Sequence[HospitalStatus]) -> list[HospitalStatus]:
    """Those closed or diverting, and then the board's order."""
    diverting = _BY_SIGN.index(UNCONFIRMED)
    return sorted(worst_first(statuses), key=lambda s: min(_BY_SIGN.index(sign_of(s)), diverting))


def chart(shown: Sequence[HospitalStatus], everyone: Sequence[HospitalStatus]) -> dict[str, Any]:
    """What static/maps.js draws. `everyone` settles the date line, so that no filter moves it."""
    center = middle(at for status in everyone if (at := status.facility.longitude) is not None)
    points = [point for status in shown if (point := _point(status, center))]
    return {
        "center": center,
        "signs": _BY_SIGN,
        "levels": list(LEVELS),
        "fields": Point._fields,
        "points": points,
    }


def _point(status: HospitalStatus, center: float) -> Point | None:
    facility = status.facility
    if facility.latitude is None or facility.longitude is None:
        return None
    return Point(
        code=facility.code,
        name=facility.name,
        city=facility.city,
        latitude=round(facility.latitude, 5),
        longitude=round(beside(facility.longitude, center), 5),
        sign=sign_of(status),
        level=level_of(status),
        words=words_of(status),
        phone=facility.phone,
        dial=dial(facility.phone),
    )
