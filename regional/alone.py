"""Work that every report asks for, and that one worker at a time should do."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

from django.db import connection

_at_work: dict[str, Lock] = {}


@contextmanager
def alone_at(job: str) -> Iterator[bool]:
    """Whether the job is ours. Without this, a backlog would take up every worker."""
    if connection.vendor == "sqlite":  # whose workers are threads of one process
        lock = _at_work.setdefault(job, Lock())
        alone = lock.acquire(blocking=False)
        try:
            yield alone
        finally:
            if alone:
                lock.release()
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(hashtext(%s))", [f"surgeboard.{job}"])
        alone = cursor.fetchone()[0]
        try:
            yield alone
        finally:
            if alone:
                cursor.execute("SELECT pg_advisory_unlock(hashtext(%s))", [f"surgeboard.{job}"])
