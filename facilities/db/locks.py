"""Row locks on facilities, and advisory locks that let one worker at a time run a task."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Lock

from django.db import Error, OperationalError, connection, transaction
from django.db.models import QuerySet

from facilities.db.compiled_queries import compiled_query
from facilities.db.outages import is_lock_conflict
from facilities.db.timeouts import database_timeouts
from facilities.models import Facility

# Below PostgreSQL's deadlock_timeout, so that in a deadlock the report is not the one to fail.
STUCK_AFTER = 0.5  # seconds
PROBED_AT_ONCE = 200

_thread_locks: dict[str, Lock] = {}


@contextmanager
def try_advisory_lock(job: str) -> Iterator[bool]:
    """Try to take the job's advisory lock for the block, and yield whether it was free.

    A run that finds it taken should end, or a backlog would take up every worker.
    """
    if connection.vendor == "sqlite":  # whose workers are threads of one process
        lock = _thread_locks.setdefault(job, Lock())
        acquired = lock.acquire(blocking=False)
        try:
            yield acquired
        finally:
            if acquired:
                lock.release()
        return
    acquired = _advisory("pg_try_advisory_lock", job)
    try:
        yield acquired
    finally:
        if acquired:
            _release(job)


def _advisory(function: str, job: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtext(%s))", [f"surgeboard.{job}"])
        return bool(cursor.fetchone()[0])


def _release(job: str) -> None:
    """Release the advisory lock, or else close the connection, which would go on holding it."""
    try:
        _advisory("pg_advisory_unlock", job)
    except Error:
        connection.close()
        raise


def lock_facilities(facility_ids: Iterable[int]) -> dict[int, Facility]:
    """Lock these facilities' rows until the transaction ends, and return them freshly read."""
    ids = list(set(facility_ids))
    # Locks are taken in id order, so that two batches cannot deadlock. The join is read apart,
    # because PostgreSQL drops a joined row whose region changed while it waited.
    _lock_rows(ids)
    return {facility.pk: facility for facility in _with_regions(ids)}


@compiled_query
def _lock_rows(ids: list[int]) -> QuerySet[Facility, int]:
    rows = Facility.objects.filter(pk__in=ids).order_by("pk")
    return rows.select_for_update(no_key=True).values_list("pk", flat=True)


@compiled_query
def _with_regions(ids: list[int]) -> QuerySet[Facility]:
    return Facility.objects.filter(pk__in=ids).select_related("region")


def lock_available(facility_ids: Iterable[int]) -> set[int]:
    """Lock those of the facilities that nobody else holds, and return their ids."""
    rows = Facility.objects.filter(pk__in=set(facility_ids)).order_by("pk")
    return set(rows.select_for_update(no_key=True, skip_locked=True).values_list("pk", flat=True))


def lock_unless_stuck(facility_ids: Iterable[int]) -> set[int]:
    """Lock the facilities and return their ids, leaving out any that another holds for long."""
    ids = set(facility_ids)
    held = lock_available(ids)
    if busy := ids - held:
        try:
            with database_timeouts(lock=STUCK_AFTER), transaction.atomic():
                held |= lock_facilities(busy).keys()
        except OperationalError as error:
            if not is_lock_conflict(error):
                raise
            held |= lock_available(busy)
    return held


def locked_facility_ids() -> set[int]:
    """Return the active facilities whose rows another transaction holds at this moment."""
    if not connection.features.has_select_for_update or not _any_row_may_be_locked():
        return set()
    # PostgreSQL lists no row locks, so the rows are tried, each for the length of one statement.
    ids, locked = list(Facility.objects.filter(active=True).values_list("pk", flat=True)), set()
    for start in range(0, len(ids), PROBED_AT_ONCE):
        some = set(ids[start : start + PROBED_AT_ONCE])
        with transaction.atomic():
            locked |= some - lock_available(some)
    return locked


def _any_row_may_be_locked() -> bool:
    """Return whether another session has a lock on the table, as any that locks a row must."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_locks WHERE relation = %s::regclass AND mode <> 'AccessShareLock'"
            " AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
            " AND pid IS DISTINCT FROM pg_backend_pid() LIMIT 1",
            [Facility._meta.db_table],
        )
        return cursor.fetchone() is not None
