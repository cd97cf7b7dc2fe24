"""How long an ED impact score stays fresh."""

from datetime import datetime, timedelta

from facilities.schedule import Schedule


def overdue_at(scored_at: datetime, schedule: Schedule, hours: int | None) -> datetime:
    """Return when a score becomes overdue.

    That is after the region's `hours` or, if none is set, when the next collection is overdue.
    """
    if hours:
        return scored_at + timedelta(hours=hours)
    return schedule.overdue_at(schedule.current(scored_at).next)
