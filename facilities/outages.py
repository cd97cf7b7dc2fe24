"""A database that is busy or out of reach, which is worth another try."""

import time
from collections.abc import Callable

from django.db import InterfaceError, OperationalError, connection

OUTAGES = (OperationalError, InterfaceError)
RETRY_AFTER = {"Retry-After": "10"}
PATIENCE_SECONDS = 20  # enough for a restart, and less than a stopping worker is given
PAUSE_SECONDS = 0.5


def outlast_outage(transact: Callable[[], None]) -> None:
    """Try a whole transaction until the database is back. It must be safe to run twice."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return transact()
        except OUTAGES:
            if connection.in_atomic_block or time.monotonic() >= deadline:
                raise
            connection.close()
            time.sleep(PAUSE_SECONDS)
