"""Renewal of the lease on each message that this process is sending.

A lease blocks other senders from its whole channel. It is short, so that the channel is soon free
if the sender dies, and a background thread renews it while the sender lives.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import Error, connection
from django.utils import timezone

from alerts.models import Delivery

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=15)
RENEW_SECONDS = 3
LONGEST_SEND_SECONDS = 180  # allows for every step timing out. Then another may try.

_since: dict[tuple[int, int], float] = {}  # by message and attempt: when its send began
_guard = threading.Lock()
_keeper: threading.Thread | None = None


@contextmanager
def renewing_lease(delivery: Delivery) -> Iterator[None]:
    global _keeper
    key = delivery.pk, delivery.attempts
    with _guard:
        _since[key] = time.monotonic()
        if not (_keeper and _keeper.is_alive()):
            _keeper = threading.Thread(target=_renew_forever, name="leases", daemon=True)
            _keeper.start()
    try:
        yield
    finally:
        with _guard:
            _since.pop(key, None)


def held_delivery_ids(*, for_seconds: float = 0) -> list[int]:
    now = time.monotonic()
    with _guard:
        ages = [(pk, now - since) for (pk, _), since in _since.items()]
    return [pk for pk, age in ages if for_seconds <= age < LONGEST_SEND_SECONDS]


def renew(ids: list[int]) -> None:
    leased = Delivery.objects.filter(pk__in=ids, leased_until__isnull=False)
    leased.update(leased_until=timezone.now() + LEASE)


def _renew_forever() -> None:
    while True:
        time.sleep(RENEW_SECONDS)
        if slow := held_delivery_ids(for_seconds=RENEW_SECONDS):
            try:
                renew(slow)
            except Error as error:
                logger.warning("Could not renew a lease, so a message may be repeated: %s", error)
            finally:
                connection.close()
