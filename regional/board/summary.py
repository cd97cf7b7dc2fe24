"""The board's order, filters and totals."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from edimpact.rules.scorecard import CATEGORIES
from facilities.models import Region
from facilities.search import matching
from hospital.ems import CLOSED, STATES
from hospital.free_beds import free_of
from hospital.notices import limits
from hospital.status import HospitalStatus, remembered
from statewide.rules.terms import BEDS
from surge.rules.scoring import Score
from surge.rules.tables import Color
from surge.rules.totals import Totals, totals

UNCONFIRMED = "unconfirmed"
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


def _is_impacted(status: HospitalStatus) -> bool:
    impact = status.ed.fresh_impact
    return impact is not None and impact.status != "normal"


class Filter(NamedTuple):
    label: str
    keeps: Callable[[HospitalStatus], bool]


FILTERS = {
    "red": Filter("Red", lambda status: color_of(status) is Color.RED),
    "orange": Filter("Orange", lambda status: color_of(status) is Color.ORANGE),
    "yellow": Filter("Yellow", lambda status: color_of(status) is Color.YELLOW),
    "green": Filter("Green", lambda status: color_of(status) is Color.GREEN),
    "red-component": Filter("Any red component", _has_red_component),
    "diverting": Filter("On diversion or closed", lambda status: bool(status.ems.tone)),
    "impacted": Filter("ED impact moderate or high", _is_impacted),
    "exceptions": Filter("Any status not normal", lambda status: bool(status.standing.exceptions)),
    "surge": Filter("Surge plan active", lambda status: bool(status.surge.active)),
    "incomplete": Filter("Incomplete", _is_incomplete),
    "unknown": Filter("No current worksheet", lambda status: not status.worksheet.fresh_score),
    "waiting": Filter("Yet to report this collection", lambda status: status.worksheet.open),
    "overdue": Filter("Overdue", lambda status: bool(status.overdue)),
}


class Part(NamedTuple):
    """What one hospital adds to a total of beds."""

    beds: int
    whole: bool  # false if some of its units are not counted
    disputed: bool = False


class BedTotal(NamedTuple):
    available: int | None
    facilities: int
    in_part: int  # how many of those are not counted whole


def on_offer(status: HospitalStatus, field: str) -> Part | None:
    """None with no current count. Beds at a hospital that is closed are not on offer."""
    free = free_of(status, field)
    if free is None or free.figure.stale:
        return None
    if status.ems.state == CLOSED:
        return Part(0, True)
    return Part(free.figure.beds or 0, not free.figure.uncounted, free.disputed)


def bed_total(parts: Sequence[Part]) -> BedTotal:
    beds = sum(each.beds for each in parts) if parts else None
    return BedTotal(beds, len(parts), sum(not each.whole for each in parts))


@dataclass(frozen=True)
class Summary:
    facilities: int
    overdue: int
    never_reported: int
    diverting: int  # or closed, confirmed or not
    unusual: int  # those with a status that is not normal
    totals: Totals  # of the worksheets that are not stale
    ems: dict[str, int]  # by state. One that is expired, stale or never reported is unconfirmed.
    ed_impact: dict[str, int]  # by category, of the scores that are not stale
    beds: dict[str, BedTotal]  # by type, of the counts that are not stale
    disputed: dict[str, int] = field(default_factory=dict)  # by type, the hospitals that add 0
    unreadable: int = 0  # those whose status cannot be read

    @property
    def scored(self) -> int:
        return sum(self.ed_impact.values())

    @property
    def unknown(self) -> int:
        return self.facilities - self.totals.reporting


class _Share(NamedTuple):
    """What one hospital adds to a summary."""

    score: Score | None
    ems: str
    impact: str | None
    overdue: bool
    never_reported: bool
    diverting: bool
    unusual: bool
    beds: dict[str, Part]


def summarize(statuses: Sequence[HospitalStatus]) -> Summary:
    shares = [_share(status) for status in statuses]
    states = Counter(share.ems for share in shares)
    impacts = Counter(share.impact for share in shares)
    beds = {key: [share.beds[key] for share in shares if key in share.beds] for key in BEDS}
    return Summary(
        facilities=len(shares),
        overdue=sum(share.overdue for share in shares),
        never_reported=sum(share.never_reported for share in shares),
        diverting=sum(share.diverting for share in shares),
        unusual=sum(share.unusual for share in shares),
        totals=totals([share.score for share in shares if share.score]),
        ems={state: states[state] for state in (*STATES, UNCONFIRMED)},
        ed_impact={category: impacts[category] for category in CATEGORIES},
        beds={key: bed_total(parts) for key, parts in beds.items()},
        unreadable=sum(bool(status.error) for status in statuses),
        disputed={key: sum(each.disputed for each in parts) for key, parts in beds.items()},
    )


@remembered
def _share(status: HospitalStatus) -> _Share:
    impact = status.ed.fresh_impact
    return _Share(
        score=status.worksheet.fresh_score,
        ems=ems_group(status),
        impact=impact.status if impact else None,
        overdue=bool(status.overdue),
        never_reported=status.worksheet.report is None and not status.error,
        diverting=FILTERS["diverting"].keeps(status),
        unusual=bool(status.standing.exceptions),
        beds={key: part for key in BEDS if (part := on_offer(status, key))},
    )


def ems_group(status: HospitalStatus) -> str:
    return UNCONFIRMED if status.ems.unconfirmed or not status.ems.state else status.ems.state


def by_sub_region(
    region: Region, statuses: Sequence[HospitalStatus]
) -> list[tuple[Region, Summary]]:
    members = defaultdict(list)
    for status in statuses:
        child_id = status.facility.region.path.removeprefix(region.path).partition("/")[0]
        members[child_id].append(status)
    return [(child, summarize(members[str(child.pk)])) for child in region.children.all()]


def select(statuses: Sequence[HospitalStatus], *, search: str, show: str) -> list[HospitalStatus]:
    matches = matching((status.facility for status in statuses), search)
    chosen = FILTERS.get(show)
    return [
        status
        for status in statuses
        if status.facility.pk in matches and (chosen is None or chosen.keeps(status))
    ]


def worst_first(statuses: Sequence[HospitalStatus]) -> list[HospitalStatus]:
    return sorted(statuses, key=_severity)


def for_dispatch(statuses: Sequence[HospitalStatus]) -> list[HospitalStatus]:
    """Those not to go to come first, and each group is in the order of its names."""
    order = [*STATES[:-1], UNCONFIRMED, "open"]

    def place(status: HospitalStatus) -> tuple[int, bool, str]:
        group = ems_group(status)
        takes_all = group == "open" and not limits(status)
        return order.index(group), takes_all, status.facility.name.casefold()

    return sorted(statuses, key=place)


@remembered
def _severity(status: HospitalStatus) -> tuple[object, ...]:
    # A stale worksheet still tells which of the silent hospitals to call first.
    score = status.worksheet.report.score if status.worksheet.report else None
    value = score.indicator.value if score and score.indicator else 0
    points = sorted(-r.color.points for r in score.readings if r.color) if score else []
    flagged = status.standing.exceptions or limits(status) or status.surge.active
    unusual = status.ems.tone or flagged or _is_impacted(status)
    color = color_of(status)
    if color is Color.GREEN and status.overdue:
        color = None
    # Within a color, an exception or one red component matters more than a slightly higher mean.
    return (
        status.ems.state != CLOSED,
        status.ems.state != "full",
        not status.error,
        _ORDER[color],
        not (unusual or _has_red_component(status)),
        -value,
        score is None,
        points,
        status.facility.name.casefold(),
    )
