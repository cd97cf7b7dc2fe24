"""The board's order, filters and totals."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from facilities.models import Region
from hospital.status import HospitalStatus
from surge.rules.tables import Color
from surge.rules.totals import Totals, totals

# A hospital that cannot be vouched for stands above those known to be fine.
_ORDER = {Color.RED: 0, Color.ORANGE: 1, Color.YELLOW: 2, None: 3, Color.GREEN: 4}


def color_of(status: HospitalStatus) -> Color | None:
    score = status.worksheet.fresh_score
    return score.indicator.color if score and score.indicator else None


def _has_red_component(status: HospitalStatus) -> bool:
    score = status.worksheet.fresh_score
    return bool(score and score.red_readings)


def _is_incomplete(status: HospitalStatus) -> bool:
    return status.worksheet.fresh_score is not None and color_of(status) is None


class Filter(NamedTuple):
    label: str
    keeps: Callable[[HospitalStatus], bool]


FILTERS = {
    "red": Filter("Red", lambda status: color_of(status) is Color.RED),
    "orange": Filter("Orange", lambda status: color_of(status) is Color.ORANGE),
    "yellow": Filter("Yellow", lambda status: color_of(status) is Color.YELLOW),
    "green": Filter("Green", lambda status: color_of(status) is Color.GREEN),
    "red-component": Filter("Any red component", _has_red_component),
    "incomplete": Filter("Incomplete", _is_incomplete),
    "unknown": Filter("No current worksheet", lambda status: not status.worksheet.fresh_score),
    "waiting": Filter("Yet to report this collection", lambda status: status.worksheet.open),
    "overdue": Filter("Overdue", lambda status: bool(status.overdue)),
}


@dataclass(frozen=True)
class Summary:
    facilities: int
    overdue: int
    never_reported: int
    totals: Totals  # of the worksheets that are not stale

    @property
    def unknown(self) -> int:
        return self.facilities - self.totals.reporting


def summarize(statuses: Sequence[HospitalStatus]) -> Summary:
    scores = [score for status in statuses if (score := status.worksheet.fresh_score)]
    return Summary(
        facilities=len(statuses),
        overdue=sum(bool(status.overdue) for status in statuses),
        never_reported=sum(status.worksheet.report is None for status in statuses),
        totals=totals(scores),
    )


def by_sub_region(
    region: Region, statuses: Sequence[HospitalStatus]
) -> list[tuple[Region, Summary]]:
    depth = len(region.lineage)
    members = defaultdict(list)
    for status in statuses:
        for child_id in status.facility.region.lineage[depth : depth + 1]:
            members[child_id].append(status)
    return [(child, summarize(members[child.pk])) for child in region.children.all()]


def select(statuses: Sequence[HospitalStatus], *, search: str, show: str) -> list[HospitalStatus]:
    words = search.casefold().split()
    chosen = FILTERS.get(show)
    return [
        status
        for status in statuses
        if (chosen is None or chosen.keeps(status)) and (not words or _matches(status, words))
    ]


def worst_first(statuses: Sequence[HospitalStatus]) -> list[HospitalStatus]:
    return sorted(statuses, key=_severity)


def _matches(status: HospitalStatus, words: list[str]) -> bool:
    facility = status.facility
    known_by = (facility.name, facility.code, facility.city, facility.county, facility.region.name)
    text = " ".join(known_by).casefold()
    return all(word in text for word in words)


def _severity(status: HospitalStatus) -> tuple[object, ...]:
    score = status.worksheet.fresh_score
    value = score.indicator.value if score and score.indicator else 0
    points = sorted(-r.color.points for r in score.readings if r.color) if score else []
    # Within a color, one red component matters more than a slightly higher mean.
    return (
        _ORDER[color_of(status)],
        not _has_red_component(status),
        -value,
        score is None,
        points,
        status.facility.name.casefold(),
    )
