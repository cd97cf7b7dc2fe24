"""When counts that a nurse types about the present were taken, and which collection they go to."""

from datetime import datetime, time, timedelta

from facilities.schedule import DAY, Collection, Schedule

# A time of day that is still to come today means yesterday's, if that was this recent.
LAST_NIGHT = timedelta(hours=12)


def counted_at(
    schedule: Schedule, clock: time | None, typed_at: datetime, now: datetime
) -> datetime:
    """Return when they were typed, or the time of day that she gave, which may be in the future."""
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
    """Return the collection that was open when they were taken. None is an unscheduled report.

    A time that she gave moves them no further back than the collection that her page opened on.
    """
    counted_in, typed_in = schedule.current(counted), schedule.current(typed_at)
    if counted_in >= typed_in:
        return counted_in
    return max(counted_in, min(opened_on, typed_in)) if opened_on else None
