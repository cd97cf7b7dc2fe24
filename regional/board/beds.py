"""The free beds, holds and surge reserve of a region's hospitals that have a bed plan."""

from collections.abc import Sequence
from typing import NamedTuple

from bscet.rules.units import ADULT_ICU, BED_TYPES, MEDSURG, TIERS
from hospital.board_entry import BedShare, beds_on_offer
from hospital.ems import CLOSED
from hospital.status import HospitalStatus
from regional.board.totals import BedTotal, bed_total


class PlanShare(NamedTuple):
    """What a hospital's bed plan adds to the table."""

    closed: bool  # to ambulances, which leaves it out of the totals
    types: list[str]  # of the beds in its plan
    free: dict[str, BedShare]  # by bed type
    holds: BedShare | None
    reserve: list[int]  # by tier
    in_part: bool  # whether only some of its units are counted


class BedLine(NamedTuple):
    """All that the table needs of one hospital, apart from its row's HTML. It can be cached."""

    facility_id: int
    name: str
    unreadable: bool
    plan: PlanShare | None


class BedSummary(NamedTuple):
    types: list[str]  # the bed types that any hospital here has, which are the columns
    rows: list[BedLine]  # those with a plan
    totals: list[BedTotal]  # by column
    disputed: list[int]  # by column, the hospitals that add 0 because their sources disagree
    holds: BedTotal
    reserve: list[int]
    planned: int  # the hospitals that the reserve covers
    unplanned: list[BedLine]
    unreadable: list[BedLine]
    in_part: int  # the hospitals in the totals that have only some of their units counted

    @property
    def labels(self) -> list[str]:
        return [BED_TYPES[kind] for kind in self.types]


def bed_line(status: HospitalStatus) -> BedLine:
    plan = None
    if offer := status.offer:
        plan = PlanShare(
            closed=status.ems.state == CLOSED,
            types=list(offer.types),
            free={kind: part for kind in BED_TYPES if (part := beds_on_offer(status, kind))},
            holds=None if offer.holds is None else BedShare(offer.holds, offer.holds_whole),
            reserve=[offer.reserve[tier] for tier in TIERS],
            in_part=0 < offer.counted < offer.units,
        )
    return BedLine(status.facility.pk, status.facility.name, bool(status.error), plan)


def summarize_beds(lines: Sequence[BedLine]) -> BedSummary:
    """Return the bed table, with the most free beds first.

    A hospital that is closed is listed, but left out of the totals.
    """
    lines = sorted(lines, key=lambda line: (line.name.casefold(), line.facility_id))
    plans = [(line, line.plan) for line in lines if line.plan]
    plans.sort(key=lambda pair: (pair[1].closed, -sum(p.beds for p in pair[1].free.values())))
    present = {MEDSURG, ADULT_ICU, *(kind for _, plan in plans for kind in plan.types)}
    types = [kind for kind in BED_TYPES if kind in present]
    taking = [plan for _, plan in plans if not plan.closed]
    parts = [[plan.free[kind] for plan in taking if kind in plan.free] for kind in types]
    return BedSummary(
        types=types,
        rows=[line for line, _ in plans],
        totals=[bed_total(each) for each in parts],
        disputed=[sum(part.disputed for part in each) for each in parts],
        holds=bed_total([plan.holds for plan in taking if plan.holds]),
        reserve=[sum(plan.reserve[at] for plan in taking) for at in range(len(TIERS))],
        planned=len(taking),
        unplanned=[line for line in lines if not line.plan and not line.unreadable],
        unreadable=[line for line in lines if line.unreadable],
        in_part=sum(plan.in_part for plan in taking),
    )
