"""Detection of a full database disk, and a reserve file that lets the server start on one."""

import logging
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from django.db import connection

from facilities.db.outages import is_disk_full

logger = logging.getLogger(__name__)

RESERVE_BYTES = 1024 * 1024
LEAST_FREE_BYTES = 2 * RESERVE_BYTES  # so that giving up the reserve does not hide a full disk
REMEMBERED_SECONDS = 60
_refused_at: float | None = None


def record_write_failure(error: BaseException) -> None:
    """Remember a write that failed for lack of space, PostgreSQL's only sign of a full disk."""
    global _refused_at
    if is_disk_full(error):
        _refused_at = time.monotonic()


def is_full() -> bool:
    if _refused_at is not None and time.monotonic() - _refused_at < REMEMBERED_SECONDS:
        return True
    if not (database := _sqlite_file()):
        return False
    try:
        usage = shutil.disk_usage(database.parent)
    except OSError:
        return False
    return usage.total > 0 and usage.free < LEAST_FREE_BYTES  # some mounts report no size


def outage_cause() -> str:
    """Return why the database just failed, as a clause for an error message."""
    return "the database’s disk is full" if is_full() else "the database is busy or out of reach"


def manage_reserve() -> None:
    """Keep a spare file beside SQLite's, or delete it if the disk is full. Call before connecting.

    Even to read, SQLite must create a small index of its write-ahead log.
    """
    if not (database := _sqlite_file()):
        return
    reserve = database.with_name(f"{database.name}.reserve")
    with suppress(OSError):
        if is_full():
            reserve.unlink(missing_ok=True)
            logger.error("The disk of %s is full. Reports fail until it has room.", database)
        elif not reserve.exists():
            reserve.write_bytes(os.urandom(RESERVE_BYTES))  # zeros might be compressed away


def _sqlite_file() -> Path | None:
    return Path(connection.settings_dict["NAME"]) if connection.vendor == "sqlite" else None
