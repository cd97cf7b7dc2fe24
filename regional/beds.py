"""A region's beds by each hospital's census."""

from collections.abc import Sequence
from typing import NamedTuple

from bscet.rules.offer import OfType
from bscet.rules.units import ADULT_ICU, BED_TYPES, MEDSURG, TIERS
from hospital.ems import CLOSED
from hospital.status import HospitalStatus
from regional.board import BedTotal, Part, bed_total


class BedTable(NamedTuple):
    labels: list[str]  # of the bed types that any hospital here has
    rows: list[tuple[HospitalStatus, list[OfType | None]]]
    totals: list[BedTotal]
    holds: BedTotal
    reserve: list[int]
    planned: int  # the hospitals that the reserve covers
    unplanned: list[HospitalStatus]
    in_part: int  # the hospitals in the totals that have only some of their units counted


def bed_table(statuses: Sequence[HospitalStatus]) -> BedTable:
    """The most beds first. A hospital that is closed is listed, and left out of the totals."""
    offers = [(status, status.offer) for status in statuses if status.offer]
    offers.sort(key=lambda pair: (pair[0].ems.state == CLOSED, -(pair[1].available or 0)))
    present = {MEDSURG, ADULT_ICU, *(kind for _, offer in offers for kind in offer.types)}
    types = [kind for kind in BED_TYPES if kind in present]
    taking = [offer for status, offer in offers if status.ems.state != CLOSED]
    return BedTable(
        labels=[BED_TYPES[kind] for kind in types],
        rows=[(status, [offer.types.get(kind) for kind in types]) for status, offer in offers],
        totals=[
            _total([(each.available, each.whole) for o in taking if (each := o.types.get(kind))])
            for kind in types
        ],
        holds=_total([(offer.holds, offer.holds_whole) for offer in taking]),
        reserve=[sum(offer.reserve[tier] for offer in taking) for tier in TIERS],
        planned=len(taking),
        unplanned=[status for status in statuses if not status.offer],
        in_part=sum(0 < offer.counted < offer.units for offer in taking),
    )


def _total(figures: list[tuple[int | None, bool]]) -> BedTotal:
    return bed_total([Part(beds, whole) for beds, whole in figures if beds is not None])
