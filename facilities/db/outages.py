"""Classification of database errors, and retries while the database is busy or unreachable."""

import time
from collections.abc import Callable

from django.db import InterfaceError, OperationalError, connection

OUTAGES = (OperationalError, InterfaceError)
RETRY_AFTER = {"Retry-After": "10"}
PATIENCE_SECONDS = 20  # enough for a restart, and less than a stopping worker is given
PAUSE_SECONDS = 0.5
# PostgreSQL's SQLSTATE codes, and SQLite's names.
_LOCK_CONFLICTS = ("55P03", "40P01")  # lock_not_available and deadlock_detected
_QUERY_CANCELED = "57014"
_DISK_FULL = ("53100", "SQLITE_FULL")


def is_lock_conflict(error: BaseException) -> bool:
    return _code(error) in _LOCK_CONFLICTS


def is_timeout(error: BaseException) -> bool:
    return is_lock_conflict(error) or _code(error) == _QUERY_CANCELED


def is_disk_full(error: BaseException) -> bool:
    return _code(error) in _DISK_FULL


def is_outage(error: BaseException) -> bool:
    """Return whether the whole database is failing, rather than one row or one statement."""
    narrow = (*_LOCK_CONFLICTS, _QUERY_CANCELED, "SQLITE_ERROR")
    return isinstance(error, OUTAGES) and _code(error) not in narrow


def retry_during_outage(transact: Callable[[], None]) -> None:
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


def _code(error: BaseException) -> str | None:
    """Return the code of the driver's error, which Django wraps."""
    cause = error.__cause__
    return getattr(cause, "pgcode", None) or getattr(cause, "sqlite_errorname", None)
