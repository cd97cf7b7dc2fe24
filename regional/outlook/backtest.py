"""Every forecast that a region's history would have given, beside what was then reported."""

from collections.abc import Iterator
from typing import NamedTuple

from facilities.access import Actor
from facilities.models import Facility, Region
from facilities.queries import facilities_in
from facilities.roles import Permission
from regional.outlook import history
from regional.outlook.rules.forecaster import Forecaster, Occupancy
from regional.outlook.rules.method import ForecastCheck


class Trial(NamedTuple):
    facility: Facility
    outcome: Occupancy
    check: ForecastCheck


def trials(actor: Actor, region: Region) -> Iterator[Trial]:
    """Yield each forecast that the region's history would have given, with its outcome.

    It stores nothing, and holds one hospital's history in memory at a time.
    """
    actor.require(Permission.VIEW_HISTORY, region)
    for facility in (
        facilities_in(actor, region).filter(current_worksheet__isnull=False).order_by("code")
    ):
        forecaster = Forecaster()
        for occupancy in history.place_history(facility):
            for check in forecaster.take(occupancy):
                yield Trial(facility, occupancy, check)
