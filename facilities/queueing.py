"""Handing work to Celery without depending on it."""

import logging
import time
from functools import partial

from celery import current_app
from django.db import transaction

logger = logging.getLogger(__name__)

PAUSE_SECONDS = 10
_paused_until = 0.0


def queue_on_commit(task: str, *args: str) -> None:
    """Run a task soon after the transaction commits.

    The sweep finds the same work within a minute, so a broker that is down costs only time.
    """
    transaction.on_commit(partial(_queue, task, args))


def _queue(task: str, args: tuple[str, ...]) -> None:
    global _paused_until
    if time.monotonic() < _paused_until:
        return
    try:
        with current_app.producer_or_acquire() as producer:
            producer.connection.ensure_connection(max_retries=0)
            current_app.send_task(task, args, producer=producer, retry=False, expires=60)
    except Exception as error:
        # Without the pause, every report would wait out the broker's timeout.
        _paused_until = time.monotonic() + PAUSE_SECONDS
        logger.warning("Could not queue %s, so it waits for the sweep: %s", task, error)
