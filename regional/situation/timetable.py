"""When a collection closes for a whole region, whose hospitals may keep different hours."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from facilities.models import Facility, Region
from facilities.schedule import Collection, Schedule
from facilities.validators import time_zone_names
from hospital.past import regions_as_of

# However far west a hospital is, the wait for it ends this long before the next collection opens.
LAST_CALL = timedelta(minutes=15)


@dataclass(frozen=True)
class Timetable:
    own: Schedule
    hospitals: frozenset[Schedule] = frozenset()

    def closes_at(self, collection: Collection) -> datetime:
        """Return when a collection is overdue at every hospital, as limited by `LAST_CALL`."""
        own = self.own.overdue_at(collection)
        last = max((schedule.overdue_at(collection) for schedule in self.hospitals), default=own)
        return max(own, min(last, self.own.opens_at(collection.next) - LAST_CALL))

    def before(self, moment: datetime) -> datetime:
        """Return the last time that a collection closed before a moment."""
        collection = self.own.current(moment)
        closes_at = self.closes_at(collection)
        return closes_at if closes_at < moment else self.closes_at(collection.previous)

    def after(self, moment: datetime) -> datetime:
        collection = self.own.current(moment)
        closes_at = self.closes_at(collection)
        return closes_at if closes_at > moment else self.closes_at(collection.next)


def timetable_of(region: Region, at: datetime) -> Timetable:
    members = Facility.objects.filter(active=True, region__path__startswith=region.path)
    kept = members.order_by().values_list("region", "time_zone").distinct()
    then = regions_as_of(region.branch(), at)
    known = time_zone_names()  # a hospital with any other shows as unreadable
    schedules = (then[pk].schedule(ZoneInfo(z)) for pk, z in kept if pk in then and z in known)
    return Timetable(then[region.pk].schedule(), frozenset(schedules))
