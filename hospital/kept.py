"""The statuses that this process has read, so that a board reads again only those that changed."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import QuerySet

from facilities.models import Facility
from hospital.status import HospitalStatus, statuses

MOST = 10_000  # facilities
LONGEST = timedelta(minutes=10)  # so that even an edit made in the database itself comes to show
_PATIENCE = 5  # seconds


class _Kept(NamedTuple):
    status: HospitalStatus
    since: datetime
    until: datetime


_kept: dict[int, _Kept] = {}
_reading = threading.Lock()


def kept_statuses(facilities: QuerySet[Facility], now: datetime) -> list[HospitalStatus]:
    """What `statuses` gives. Other requests share these, so change nothing in them.

    Do not call it in a transaction that writes: what was rolled back would be kept.
    """
    stamps = dict(facilities.values_list("pk", "stamp"))
    found = _still_right(stamps, now)
    if len(found) < len(stamps):
        with _taking_turns():
            found |= _still_right({pk: stamps[pk] for pk in stamps.keys() - found.keys()}, now)
            found |= _read(stamps.keys() - found.keys(), now)
    return [found[pk] for pk in stamps]


def forget() -> None:
    _kept.clear()


def _still_right(stamps: Mapping[int, int], now: datetime) -> dict[int, HospitalStatus]:
    return {
        pk: kept.status
        for pk, stamp in stamps.items()
        if (kept := _kept.get(pk))
        and kept.status.facility.stamp == stamp
        and kept.since <= now < kept.until
    }


def _read(ids: set[int], now: datetime) -> dict[int, HospitalStatus]:
    """A stamp is read before the reports, so a write in between is read again next time."""
    if not ids:
        return {}
    facilities = Facility.objects.filter(pk__in=ids).select_related("region").order_by()
    found = {status.facility.pk: status for status in statuses(facilities, now)}
    for pk, status in found.items():
        if len(_kept) >= MOST and pk not in _kept:
            forget()
        _kept[pk] = _Kept(status, now, min(status.changes_at, now + LONGEST))
    return found


@contextmanager
def _taking_turns() -> Iterator[None]:
    """When a collection opens, one thread reads for all. One that hangs must not stop the rest."""
    held = _reading.acquire(timeout=_PATIENCE)
    try:
        yield
    finally:
        if held:
            _reading.release()
