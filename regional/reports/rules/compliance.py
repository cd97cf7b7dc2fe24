"""Which collections a hospital owed, and what became of each."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from datetime import datetime

from facilities.schedule import Collection, Schedule
from regional.reports.rules.intervals import Span

ON_TIME, LATE, MISSED, IMPORTED = "on_time", "late", "missed", "imported"


class Calendar:
    """Some collections on one schedule, as they stand at one moment."""

    def __init__(
        self, schedule: Schedule, collections: Sequence[Collection], now: datetime
    ) -> None:
        self._opens = [schedule.opens_at(each) for each in collections]
        self._overdue = [schedule.overdue_at(each) for each in collections]
        self._passed = bisect_right(self._overdue, now)

    def outcomes(
        self, active: Sequence[Span], reports: Mapping[int, bool | None]
    ) -> list[str | None]:
        """Return the outcome of each collection, or None where it does not count.

        `reports` has, by a collection's position, whether its first worksheet was on time.
        A collection is owed by a hospital that is active at the moment it becomes overdue.
        """
        size = len(self._overdue)
        found: list[str | None] = [None] * size
        owed, offered = [False] * size, [False] * size
        for began, ended in active:
            first = bisect_right(self._overdue, began)
            last = bisect_left(self._overdue, ended) if ended else size
            owed[first:last] = [True] * (last - first)
            passed = max(first, min(last, self._passed))
            found[first:passed] = [MISSED] * (passed - first)
            # It may have reported, and then been deactivated before the grace period ran out.
            last = bisect_right(self._opens, ended) if ended else size
            offered[first:last] = [True] * (last - first)
        for position, on_time in reports.items():
            if on_time is None:
                found[position] = IMPORTED
            elif (offered if on_time else owed)[position]:
                found[position] = ON_TIME if on_time else LATE
        return found
