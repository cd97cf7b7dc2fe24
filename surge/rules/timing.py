"""Which day and moment a report belongs to, and whether a facility is behind."""

from dataclasses import dataclass
from datetime import date, datetime, time
from typing import NamedTuple

from facilities.schedule import AM, PM, Collection, Schedule

EXTRA = "extra"
EARLIEST = date(2000, 1, 1)


class TimingError(ValueError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Timing(NamedTuple):
    date: date
    observed_at: datetime


def resolve_timing(
    schedule: Schedule,
    *,
    period: str,
    day: date | None,
    observed_at: datetime | None,
    now: datetime,
) -> Timing:
    """Fill in what a report left out, or raise TimingError if it cannot be true."""
    if period not in (AM, PM, EXTRA):
        raise TimingError("period", f"Use {AM}, {PM} or {EXTRA}.")
    if observed_at and observed_at > now:
        raise TimingError("observed_at", "The counts cannot have been taken in the future.")
    if observed_at and observed_at.year < EARLIEST.year:
        raise TimingError("observed_at", f"Use a time in {EARLIEST.year} or later.")
    if day and day < EARLIEST:
        raise TimingError("date", f"Use a date in {EARLIEST.year} or later.")
    if period == EXTRA:
        return _unscheduled(schedule, day, observed_at, now)

    collection = Collection(day or schedule.today(observed_at or now), period)
    if collection > schedule.current(now):
        if collection.date > schedule.today(now):
            raise TimingError("date", "This date is in the future.")
        opens = schedule.opens_at(collection).astimezone(schedule.zone)
        raise TimingError("period", f"This collection does not open until {opens:%H:%M %Z}.")
    if observed_at is None:
        return Timing(collection.date, min(now, schedule.due_at(collection)))
    midnight = datetime.combine(collection.date, time(), schedule.zone)
    if observed_at < min(midnight, schedule.opens_at(collection)):
        raise TimingError("observed_at", "This is before the day of the collection.")
    # Otherwise an old collection's counts could pass for new ones.
    if observed_at >= schedule.opens_at(collection.next):
        raise TimingError("observed_at", "The next collection had opened by this time.")
    return Timing(collection.date, observed_at)


def _unscheduled(
    schedule: Schedule, day: date | None, observed_at: datetime | None, now: datetime
) -> Timing:
    taken_on = schedule.today(observed_at or now)
    if day and day > schedule.today(now):
        raise TimingError("date", "This date is in the future.")
    if day and day != taken_on:
        raise TimingError("observed_at", f"Give the time on {day} when the counts were taken.")
    return Timing(taken_on, observed_at or now)


@dataclass(frozen=True, slots=True)
class Expectation:
    """The collections that a schedule expects from its facilities at one moment."""

    current: Collection
    due_at: datetime
    is_due: bool
    required: Collection
    fresh_from: datetime
    changes_at: datetime

    @classmethod
    def at(cls, schedule: Schedule, now: datetime) -> "Expectation":
        current, required = schedule.current(now), schedule.required(now)
        return cls(
            current=current,
            due_at=schedule.due_at(current),
            is_due=schedule.due_at(current) <= now,
            required=required,
            fresh_from=schedule.opens_at(required),
            changes_at=schedule.next_change(now),
        )

    def is_open(self, last_reported: Collection | None) -> bool:
        """Return whether the current collection still waits for its report."""
        return last_reported is None or last_reported < self.current

    def is_overdue(self, last_reported: Collection | None) -> bool:
        return last_reported is None or last_reported < self.required

    def is_stale(self, observed_at: datetime) -> bool:
        return observed_at < self.fresh_from
