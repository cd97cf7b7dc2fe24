"""A region's hospitals at one moment."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from edimpact.models import InternalDisaster
from facilities.access import Actor
from facilities.models import Region
from facilities.queries import members, on_board
from facilities.roles import Permission
from hospital.past import past_statuses
from hospital.status import HospitalStatus, statuses
from regional.board.totals import Summary, summarize


@dataclass(frozen=True)
class Scene:
    region: Region
    at: datetime
    hospitals: list[HospitalStatus]

    @cached_property
    def summary(self) -> Summary:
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


def scene_now(actor: Actor, region: Region, now: datetime) -> Scene:
    actor.require(Permission.VIEW_HISTORY, region)
    return Scene(region, now, statuses(on_board(actor, region), now))


def scene_at(actor: Actor, region: Region, at: datetime, *, imported: bool = True) -> Scene:
    actor.require(Permission.VIEW_HISTORY, region)
    return Scene(region, at, past_statuses(members(actor, region), at, imported=imported))
