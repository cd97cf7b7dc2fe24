"""Threads for the Apprise channels, so that those that hang cannot fill Celery's few workers.

A channel that failed last time waits in a slower lane, and so never delays one that works.
"""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection
from django.utils import timezone

from alerts import outbox

logger = logging.getLogger(__name__)

_WORKING = ThreadPoolExecutor(8, "deliver")
_FAILING = ThreadPoolExecutor(2, "deliver-again")
_queued: set[str] = set()
_guard = threading.Lock()


def start(channel: str) -> None:
    lane = _FAILING if outbox.is_failing(channel) else _WORKING
    with _guard:
        if channel not in _queued:
            _queued.add(channel)
            lane.submit(_deliver, channel)


def _deliver(channel: str) -> None:
    with _guard:
        _queued.discard(channel)
    try:
        outbox.deliver(channel, timezone.now)
    except Exception:
        logger.exception("Could not deliver on %s, so it waits for the sweep", channel)
    finally:
        connection.close()
