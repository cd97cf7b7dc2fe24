"""Pauses between a long job's transactions, so that a waiting save gets SQLite's write lock."""

import time

from django.db import connection

STRETCH = 0.5  # seconds of work between two gaps
# SQLite keeps no queue. A waiting writer looks again as seldom as every 0.1 s, so it may
# sleep through any shorter gap.
GAP = 0.11
GAPS_IN_A_ROW = 4  # at most, so that the work also ends on a busy day


class WritePacer:
    def __init__(self) -> None:
        self._since = time.monotonic()

    def give_way(self) -> None:
        """Pause for waiting writers, if a gap is due. Call it between transactions.

        PostgreSQL queues those who wait for a lock, and needs no gap.
        """
        if connection.vendor != "sqlite" or connection.in_atomic_block:
            return
        if time.monotonic() - self._since < STRETCH:
            return
        # Repeat until a gap goes unused. If one writer used it, such as a follower that our commit
        # woke, the database may not have been free when the next one looked.
        for _ in range(GAPS_IN_A_ROW):
            before = _data_version()
            time.sleep(GAP)
            if _data_version() == before:
                break
        self._since = time.monotonic()


def _data_version() -> int:
    """Return a number that changes when another connection commits."""
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA data_version")
        return int(cursor.fetchone()[0])
