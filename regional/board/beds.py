"""The free beds, holds and surge reserve of a region's hospitals that have a bed plan."""

from collections.abc import Sequence
from typing import NamedTuple

from bscet.rules.offer import OfType
from bscet.rules.units import ADULT_ICU, BED_TYPES, MEDSURG, TIERS
from hospital.ems import CLOSED
from hospital.free_beds import free_of
from hospital.rules.free_beds import Free
from hospital.status import HospitalStatus
from regional.board.summary import BedTotal, Part, bed_total, on_offer


class BedTable(NamedTuple):
    labels: list[str]  # of the bed types that any hospital here has
    rows: list[tuple[HospitalStatus, list[OfType | None]]]
    totals: list[BedTotal]
    holds: BedTotal
    reserve: list[int]
    planned: int  # the hospitals that the reserve covers
    unplanned: list[HospitalStatus]
    in_part: int  # the hospitals in the totals that have only some of their units counted
    cells: Sequence[tuple[HospitalStatus, list[tuple[OfType | None, Free | None]]]] = ()
    disputed: Sequence[int] = ()  # for each total, the hospitals that add 0 for that reason


def bed_table(statuses: Sequence[HospitalStatus]) -> BedTable:
    """The most beds first. A hospital that is closed is listed, and left out of the totals."""
    offers = [(status, status.offer) for status in statuses if status.offer]
    offers.sort(key=lambda pair: (pair[0].ems.state == CLOSED, -_all_free(pair[0])))
    present = {MEDSURG, ADULT_ICU, *(kind for _, offer in offers for kind in offer.types)}
    types = [kind for kind in BED_TYPES if kind in present]
    receiving = {status.facility.pk: status for status, _ in offers if status.ems.state != CLOSED}
    taking = [offer for status, offer in offers if status.facility.pk in receiving]
    parts = [[part for s in receiving.values() if (part := on_offer(s, kind))] for kind in types]
    return BedTable(
        labels=[BED_TYPES[kind] for kind in types],
        rows=[(status, [offer.types.get(kind) for kind in types]) for status, offer in offers],
        totals=[bed_total(each) for each in parts],
        disputed=[sum(part.disputed for part in each) for each in parts],
        holds=_total([(offer.holds, offer.holds_whole) for offer in taking]),
        reserve=[sum(offer.reserve[tier] for offer in taking) for tier in TIERS],
        planned=len(taking),
        unplanned=[status for status in statuses if not status.offer and not status.error],
        in_part=sum(0 < offer.counted < offer.units for offer in taking),
        cells=[
            (status, [(offer.types.get(kind), free_of(status, kind)) for kind in types])
            for status, offer in offers
        ],
    )


def _all_free(status: HospitalStatus) -> int:
    return sum(part.beds for kind in BED_TYPES if (part := on_offer(status, kind)))


def _total(figures: list[tuple[int | None, bool]]) -> BedTotal:
    return bed_total([Part(beds, whole) for beds, whole in figures if beds is not None])
