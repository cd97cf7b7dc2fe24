"""What every instrument does before it records a report."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.utils import timezone

from facilities import clock_skew
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility
from facilities.roles import Permission

EARLIEST_YEAR = 2000


def begin_report(
    actor: Actor, facility: Facility, permission: Permission = Permission.REPORT
) -> Facility:
    """Lock the facility, check that the actor may report for it, and return it freshly read."""
    facility = locks.lock_facilities([facility.pk])[facility.pk]
    actor.require(permission, facility)
    if not facility.active:
        raise ValidationError(f"{facility} is inactive, so it cannot report.")
    return facility


def observation_time(
    given: datetime | None, now: datetime, newest: datetime | None = None
) -> datetime:
    """Return when a report was observed: `given` once it is validated, or by default `now`.

    `newest` is the time of the current report. A report that waited for the lock read its clock
    before the one that got in ahead of it. It is still the later report and must not be filed as
    history, so it takes `newest`, unless that is dated in the future.
    """
    if given is None:
        return newest if newest and outranks(newest, now, now) else now
    if given > now:
        raise ValidationError({"observed_at": "This cannot have been observed in the future."})
    if given.year < EARLIEST_YEAR:
        raise ValidationError({"observed_at": f"Use a time in {EARLIEST_YEAR} or later."})
    return given


def outranks(stored: datetime, new: datetime, now: datetime) -> bool:
    """Return whether a stored record stays current when a new one comes, given both their times.

    The clock is read again, because a long import's `now` is older than reports made meanwhile.
    """
    return clock_skew.outranks(stored, new, max(now, timezone.now()))
