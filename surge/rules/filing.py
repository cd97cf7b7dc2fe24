"""Rules for the time of the counts typed into the worksheet form, and for their collection."""

from datetime import date, datetime, time, timedelta

from facilities.schedule import DAY, Collection, Schedule
from surge.rules.timing import EARLIEST

# A time of day that is still to come today means yesterday's, if that was this recent.
LAST_NIGHT = timedelta(hours=12)


def counted_at(
    schedule: Schedule, clock: time | None, typed_at: datetime, now: datetime
) -> datetime:
    """Return when the counts were taken: at the given time of day, or else when they were typed.

    The result may be in the future.
    """
    if clock is None:
        return typed_at
    day = schedule.today(typed_at)
    same_day, day_before = schedule.at(day, clock), schedule.at(day - DAY, clock)
    recent_from = min(typed_at - LAST_NIGHT, schedule.opens_at(schedule.current(typed_at)))
    is_ahead = same_day > min(now, typed_at + LAST_NIGHT)
    return day_before if is_ahead and day_before >= recent_from else same_day


def collection_for(
    schedule: Schedule, opened_on: Collection | None, counted: datetime, typed_at: datetime
) -> Collection | None:
    """Return the collection that was open when the counts were taken, or None if unscheduled.

    A time that the user gave moves them no further back than the collection that the page opened
    on.
    """
    counted_in, typed_in = schedule.current(counted), schedule.current(typed_at)
    if counted_in >= typed_in:
        return counted_in
    return max(counted_in, min(opened_on, typed_in)) if opened_on else None


def is_plausible_day(schedule: Schedule, day: date | None, now: datetime) -> bool:
    """Return whether a typed date is near enough to calculate with. A blank one means today."""
    return day is None or EARLIEST <= day <= schedule.today(now) + DAY


def back_filled_at(
    schedule: Schedule, collection: Collection | None, day: date | None, clock: time, now: datetime
) -> datetime:
    """Return the moment meant by the time of day that was given for a back-fill or a correction."""
    day = day or schedule.today(now)
    moment, next_day = schedule.at(day, clock), schedule.at(day + DAY, clock)
    # A late PM worksheet may have been counted after midnight.
    closes_at = schedule.opens_at(collection.next) if collection else moment
    return next_day if next_day < closes_at and next_day <= now else moment
