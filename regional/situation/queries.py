"""A region's hospitals at one moment."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from edimpact.models import InternalDisaster
from facilities.access import Actor
from facilities.models import Region
from facilities.queries import active_facilities_in, facilities_in
from facilities.roles import Permission
from hospital.past import past_statuses
from hospital.status import HospitalStatus, statuses
from regional.board.totals import BoardSummary, summarize


@dataclass(frozen=True)
class RegionState:
    region: Region
    at: datetime
    hospitals: list[HospitalStatus]

    @cached_property
    def summary(self) -> BoardSummary:
        return summarize(self.hospitals)

    @property
    def imported(self) -> int:
        return sum(status.imported for status in self.hospitals)

    @property
    def disasters(self) -> list[InternalDisaster]:
        found = []
        for status in self.hospitals:
            if disaster := status.ed.disaster:
                disaster.facility = status.facility
                found.append(disaster)
        return sorted(found, key=lambda disaster: disaster.observed_at, reverse=True)


def current_state(actor: Actor, region: Region, now: datetime) -> RegionState:
    actor.require(Permission.VIEW_HISTORY, region)
    return RegionState(region, now, statuses(active_facilities_in(actor, region), now))


def state_at(actor: Actor, region: Region, at: datetime, *, imported: bool = True) -> RegionState:
    actor.require(Permission.VIEW_HISTORY, region)
    return RegionState(
        region, at, past_statuses(facilities_in(actor, region), at, imported=imported)
    )
