"""Marking statuses and counts that were dated while the server's clock was fast."""

from collections.abc import Collection
from datetime import datetime

from facilities import journal
from facilities.clock_skew import TOLERANCE, is_future_dated
from facilities.misdated import sweep_misdated
from statewide.models import CurrentStatus, StatusReport, pack_elements, unpack_elements


def sweep_misdated_statuses(*, now: datetime) -> None:
    actions = ["status.reported"]
    sweep_misdated(
        "watch_clock.misdated_statuses", StatusReport.objects.all(), _mark, now, actions=actions
    )


def _mark(facility_ids: Collection[int], now: datetime) -> None:
    reports = StatusReport.objects.filter(facility__in=facility_ids)
    reports.filter(observed_at__gt=now + TOLERANCE).update(misdated=True)
    for current in CurrentStatus.objects.filter(facility__in=facility_ids):
        held = unpack_elements(current.elements)
        ahead = [key for key in held if is_future_dated(held[key].observed_at, now)]
        current.elements = pack_elements(
            held | {key: held[key]._replace(misdated=True) for key in ahead}
        )
        current.save(update_fields=["elements"])
    journal.restamp(facility_ids)
