"""When the two daily collections fall, in a facility's own time zone."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

AM, PM = "am", "pm"
OPENS_BEFORE = timedelta(hours=1)
DAY = timedelta(days=1)


class Collection(NamedTuple):
    """One day's morning or afternoon collection. Collections sort in the order that they fall."""

    date: date
    period: str

    @property
    def previous(self) -> "Collection":
        return Collection(self.date, AM) if self.period == PM else Collection(self.date - DAY, PM)

    @property
    def next(self) -> "Collection":
        return Collection(self.date, PM) if self.period == AM else Collection(self.date + DAY, AM)

    def __str__(self) -> str:
        return f"{self.date.isoformat()}:{self.period}"


@dataclass(frozen=True)
class Schedule:
    """A facility's collection times.

    All moments are returned in UTC, where adding minutes is safe across a clock change.
    """

    zone: ZoneInfo
    am_time: time = time(10)
    pm_time: time = time(16)
    overdue_after: timedelta = timedelta(minutes=30)
    escalate_after: timedelta = timedelta(minutes=60)

    def today(self, now: datetime) -> date:
        return now.astimezone(self.zone).date()

    def at(self, day: date, clock: time) -> datetime:
        return datetime.combine(day, clock, self.zone).astimezone(UTC)

    def clock(self, moment: datetime) -> time:
        """Return the local time of day to the minute, as a form shows it."""
        return moment.astimezone(self.zone).time().replace(second=0, microsecond=0, fold=0)

    def nearest(self, clock: time, moment: datetime, now: datetime) -> datetime:
        """Return the time `clock` on the day of `moment`, or just across midnight from it."""
        day = self.today(moment)
        same_day = self.at(day, clock)
        across = (self.at(other, clock) for other in (day - DAY, day + DAY))
        near = [each for each in across if each <= now and abs(each - moment) < DAY / 4]
        return near[0] if near else same_day

    def due_at(self, collection: Collection) -> datetime:
        clock = self.am_time if collection.period == AM else self.pm_time
        return self.at(collection.date, clock)

    def opens_at(self, collection: Collection) -> datetime:
        return self.due_at(collection) - OPENS_BEFORE

    def overdue_at(self, collection: Collection) -> datetime:
        return self.due_at(collection) + self.overdue_after

    def escalates_at(self, collection: Collection) -> datetime:
        return self.due_at(collection) + self.escalate_after

    def current(self, now: datetime) -> Collection:
        """Return the collection that opened last."""
        return self._last_due_by(now + OPENS_BEFORE)

    def required(self, now: datetime) -> Collection:
        """Return the last collection whose grace period has run out."""
        return self._last_due_by(now - self.overdue_after)

    def first_owed(self, joined_at: datetime) -> Collection:
        """Return the first collection that a facility could report on time after it joined."""
        return self.required(joined_at).next

    def next_change(self, now: datetime) -> datetime:
        """Return the next moment at which a collection opens, falls due or becomes overdue."""
        current = self.current(now)
        moments = (self.due_at(current), self.overdue_at(current), self.opens_at(current.next))
        return min(moment for moment in moments if moment > now)

    def _last_due_by(self, moment: datetime) -> Collection:
        collection = Collection(self.today(moment), PM)
        while self.due_at(collection) > moment:
            collection = collection.previous
        return collection


def minutes_between_collections(am_time: time, pm_time: time) -> int:
    """Return the fewest minutes from one collection falling due to the next one opening."""
    gap = (pm_time.hour - am_time.hour) * 60 + pm_time.minute - am_time.minute
    return min(gap, 24 * 60 - gap) - OPENS_BEFORE // timedelta(minutes=1)
