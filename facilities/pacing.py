"""Long work that writes, in transactions that a waiting report can get between."""

import time

from django.db import connection

STRETCH = 0.3  # seconds of work between two gaps
# SQLite keeps no queue. A waiting writer looks again as seldom as every 0.1 s, so it may
# sleep through any shorter gap.
GAP = 0.11


class Pace:
    def __init__(self) -> None:
        self._since = time.monotonic()

    def give_way(self) -> None:
        """Call between transactions. PostgreSQL serves those who wait in turn, and needs no gap."""
        if connection.vendor != "sqlite" or connection.in_atomic_block:
            return
        if time.monotonic() - self._since >= STRETCH:
            time.sleep(GAP)
            self._since = time.monotonic()
