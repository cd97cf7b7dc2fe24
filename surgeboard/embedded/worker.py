"""The Celery worker and beat, as threads."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread

from celery.beat import Service
from celery.worker import state

from facilities.queueing import queue_on_commit
from surgeboard.celery import app

logger = logging.getLogger(__name__)

STOP_SECONDS = 20  # longer than a mail server is waited for


@contextmanager
def worker_and_beat() -> Iterator[None]:
    worker = app.WorkController(
        pool="threads",
        concurrency=4,
        # With a limit, the memory broker hands over more tasks only every two seconds.
        prefetch_multiplier=0,
        use_eventloop=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    beat = Service(app, max_interval=1, scheduler_cls=app.conf.beat_scheduler)
    worker_thread = Thread(target=worker.start, name="worker", daemon=True)
    worker_thread.start()
    Thread(target=beat.start, name="beat", daemon=True).start()
    # Beat waits for the next full minute, and something may have fallen due while we were down.
    queue_on_commit("surgeboard.tasks.sweep")
    try:
        yield
    finally:
        beat.stop()
        # What Celery's own signal handler does: the worker stops with this exit status.
        state.should_stop = 0  # type: ignore[assignment]
        worker_thread.join(STOP_SECONDS)
        if worker_thread.is_alive():
            logger.warning("A task is still running. The next start takes up what it leaves.")
