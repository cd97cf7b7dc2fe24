"""The made-up morning on which every run takes place.

The product reads the time from `timezone.now`, which the benchmark shifts by an offset. So both
versions meet the same moment of the schedule, and data that was built once stays usable.
"""

import os
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.utils import timezone

DAY = date(2026, 1, 14)
ZONE = "America/Chicago"
MINUTE = timedelta(minutes=1)
OFFSET_VARIABLE = "BENCHMARK_CLOCK_OFFSET"

_offset = timedelta(seconds=float(os.environ.get(OFFSET_VARIABLE, 0)))


def at(hour: int, minute: int, second: int = 0) -> datetime:
    return datetime.combine(DAY, time(hour, minute, second), ZoneInfo(ZONE)).astimezone(UTC)


def minutes(first: datetime, last: datetime) -> list[datetime]:
    return [first + number * MINUTE for number in range((last - first) // MINUTE + 1)]


def offset_to(minute: datetime) -> timedelta:
    """Return an offset of whole minutes, so that beat still sweeps as each minute begins."""
    return minute - datetime.now(UTC).replace(second=0, microsecond=0)


def install() -> None:
    timezone.now = now


def now() -> datetime:
    return datetime.now(UTC) + _offset


def set_to(moment: datetime) -> None:
    """Move this process's clock, which runs on from there."""
    global _offset
    _offset = moment - datetime.now(UTC)
