"""Rules for a record that was made while the server's clock was fast.

Its true age is unknown, so it outranks no new record and is never fresh. These functions read no
clock, so an instrument's rules may use them.
"""

from datetime import datetime, timedelta

# Longer than a report waits for a lock, and than two servers' clocks ordinarily differ.
TOLERANCE = timedelta(minutes=2)


def is_future_dated(moment: datetime, now: datetime) -> bool:
    return moment > now + TOLERANCE


def outranks(stored: datetime, new: datetime, now: datetime) -> bool:
    """Return whether a stored record supersedes a new one, given both their times."""
    return stored > new and not is_future_dated(stored, now)


def is_stale(observed_at: datetime, lasts: timedelta, now: datetime) -> bool:
    """Return whether a record is older than `lasts`, or of unknown age."""
    return now - observed_at > lasts or is_future_dated(observed_at, now)
