"""Computing and caching, in a web process, what no worker has stored.

A reader writes nothing to the database, so it never waits for a lock or delays a save. It keeps
its results in a bounded cache instead, so that a lagging or dead worker costs each process one
computation for each change. An entry is checked as a stored snapshot is, by stamp and interval.
"""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Generic, NamedTuple, TypeVar

from django.core.cache.backends.locmem import LocMemCache
from django.utils import timezone

from facilities.models import Facility
from hospital.status import HospitalStatus, statuses, unreadable_status

logger = logging.getLogger(__name__)

T = TypeVar("T")
_LOCK_TIMEOUT = 5  # seconds
# Entries expire so that an edit made directly in the database shows with no worker running.
cache = LocMemCache(__name__, {"TIMEOUT": 600, "OPTIONS": {"MAX_ENTRIES": 15_000}})
_computing = threading.Lock()


class Computed(NamedTuple, Generic[T]):
    value: T
    stamp: int
    valid_from: datetime
    changes_at: datetime


def compute(
    stamps: Mapping[int, int], name: str, work: Callable[[HospitalStatus], T], now: datetime
) -> dict[int, Computed[T]]:
    """Return `work`'s result for each facility, given each one's present stamp by its id.

    `name` is the cache key for `work`, which may depend on nothing but the status. Do not call
    this in a transaction that writes, since what was rolled back would be cached.

    The clock is read again after the stamps. A request may have begun before the write that set a
    stamp, and a status worked out for that moment must not be cached under it.
    """

    def cached(ids: set[int], now: datetime) -> Iterator[tuple[int, Computed[T]]]:
        for pk in ids:
            held = cache.get(f"{name}:{pk}")
            if held and held.stamp == stamps[pk] and held.valid_from <= now < held.changes_at:
                yield pk, held

    found = dict(cached(set(stamps), now))
    if len(found) < len(stamps):
        with lock_or_go_on(_computing):
            now = max(now, timezone.now())
            found.update(cached(stamps.keys() - found.keys(), now))
            for pk, result in compute_afresh(stamps.keys() - found.keys(), work, now).items():
                found[pk] = result._replace(stamp=stamps[pk])
                cache.set(f"{name}:{pk}", found[pk])
    return found


def compute_afresh(
    ids: set[int], work: Callable[[HospitalStatus], T], now: datetime
) -> dict[int, Computed[T]]:
    """Do what `compute` does, with no cache. A facility for which `work` fails is unreadable."""
    if not ids:
        return {}
    found = {}
    facilities = Facility.objects.filter(pk__in=ids).select_related("region").order_by()
    for status in statuses(facilities, now):
        facility = status.facility
        try:
            value, until = work(status), status.changes_at
        except Exception as error:
            logger.exception("Could not read %s", facility)
            blank = unreadable_status(facility, error, now)
            value, until = work(blank), blank.changes_at
        found[facility.pk] = Computed(value, facility.stamp, now, until)
    return found


@contextmanager
def lock_or_go_on(lock: threading.Lock) -> Iterator[None]:
    """Hold the lock, or go on without it after a timeout, so that a hung thread blocks nobody."""
    held = lock.acquire(timeout=_LOCK_TIMEOUT)
    try:
        yield
    finally:
        if held:
            lock.release()
