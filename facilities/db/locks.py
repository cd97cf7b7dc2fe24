"""Row locks on facilities, and advisory locks that let one worker at a time run a task."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Lock

from django.db import OperationalError, connection, transaction

from facilities.db.outages import is_lock_conflict
from facilities.db.timeouts import database_timeouts
from facilities.models import Facility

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


# Below PostgreSQL's deadlock_timeout, so that in a deadlock the report is not the one to fail.
STUCK_AFTER = 0.5  # seconds


def lock(facility_ids: Iterable[int]) -> dict[int, Facility]:
    """Make writers to these facilities take turns, and return the facilities as they now stand."""
    ids = set(facility_ids)
    # Locks are taken in id order, so that two batches cannot deadlock. The join is read apart,
    # because PostgreSQL drops a joined row whose region changed while it waited.
    list(
        Facility.objects.filter(pk__in=ids)
        .select_for_update(no_key=True)
        .order_by("pk")
        .values("pk")
    )
    return {f.pk: f for f in Facility.objects.filter(pk__in=ids).select_related("region")}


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
                held |= lock(busy).keys()
        except OperationalError as error:
            if not is_lock_conflict(error):
                raise
            held |= lock_available(busy)
    return held
