"""Marking censuses and holds that were dated while the server's clock was fast."""

from collections.abc import Collection
from datetime import datetime

from bscet.models import BedPlan, Census, HouseCount
from bscet.rules.census import UNDATED
from bscet.services.current_state import update_current_state
from facilities import journal
from facilities.access import Actor
from facilities.clock_skew import TOLERANCE, is_future_dated
from facilities.misdated import sweep_misdated
from facilities.timestamped_values import unpack_values


def sweep_misdated_beds(*, now: datetime) -> None:
    actions = ["census.reported"]
    sweep_misdated(
        "watch_clock.misdated_censuses", Census.objects.all(), _mark, now, actions=actions
    )
    actions = ["holds.reported"]
    sweep_misdated(
        "watch_clock.misdated_holds", HouseCount.objects.all(), _mark, now, actions=actions
    )


def _mark(facility_ids: Collection[int], now: datetime) -> None:
    for model in Census, HouseCount:
        ahead = model.objects.filter(facility__in=facility_ids, observed_at__gt=now + TOLERANCE)
        ahead.update(misdated=True)
    for plan in BedPlan.objects.filter(facility__in=facility_ids).select_related("facility"):
        for name, figure in unpack_values(plan.house).items():
            if is_future_dated(figure.observed_at, now):
                plan.house[name] = [figure.value, UNDATED.isoformat()]
        plan.save(update_fields=["house"])
        update_current_state(Actor.system(), plan.facility, now, quietly=True)
    journal.restamp(facility_ids)
