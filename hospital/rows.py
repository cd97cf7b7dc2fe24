"""A hospital's row on a board. It is rendered once, with gaps for the words that the clock sets."""

import re
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from facilities import wording
from hospital.status import HospitalStatus, remembered

# What people type is escaped, so it cannot pass for a gap.
_GAP = re.compile(r"<gap (age|near) ([^>]+)>")


class Layout(NamedTuple):
    components: bool  # a column for each of the worksheet's
    name_region: bool  # under the hospital's name, and otherwise its city
    past: bool


class _Row(NamedTuple):
    start: str
    rest: list[tuple[str, datetime, str]]  # each gap's kind and moment, and the text after it
    zone: ZoneInfo


def gap(moment: datetime, kind: str) -> SafeString:
    """Stands for the moment's `age`, or for its time if the kind is `near`."""
    return mark_safe(f"<gap {kind} {moment.isoformat()}>")


def row(status: HospitalStatus, layout: Layout, now: datetime) -> str:
    start, rest, zone = _rendered(status, layout)
    parts = [start]
    for kind, moment, text in rest:
        said = wording.age(moment, now) if kind == "age" else wording.near(moment, now, zone)
        parts += said, text
    return "".join(parts)


@remembered
def _rendered(status: HospitalStatus, layout: Layout) -> _Row:
    context = {
        "status": status,
        "facility": status.facility,
        "ems": status.ems,
        "sheet": status.worksheet,
        "report": status.worksheet.report,
        **layout._asdict(),
    }
    start, *rest = _GAP.split(render_to_string("hospital/_row.html", context))
    moments = map(datetime.fromisoformat, rest[1::3])
    return _Row(start, list(zip(rest[::3], moments, rest[2::3], strict=True)), status.facility.zone)
