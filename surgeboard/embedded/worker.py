"""The Celery worker and beat, as threads."""

import logging
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock, Thread

from celery.beat import Service
from celery.worker import state
from django.core.management import CommandError

from surgeboard.celery import app

logger = logging.getLogger(__name__)

STOP_SECONDS = 20  # longer than a mail server is waited for


class _Watch:
    """Stops the server when a thread ends early: pages that still answer would hide the loss."""

    def __init__(self) -> None:
        self.failure = ""
        self._stopping = Lock()  # taken once, so that no second interrupt breaks the shutdown

    def start(self, name: str, work: Callable[[], object]) -> Thread:
        thread = Thread(target=self._run, args=(name, work), name=name, daemon=True)
        thread.start()
        return thread

    def end(self) -> None:
        self._stopping.acquire(blocking=False)

    def _run(self, name: str, work: Callable[[], object]) -> None:
        cause = ""
        try:
            work()
        except Exception as error:
            cause = f" ({type(error).__name__}: {error})"
        finally:
            if self._stopping.acquire(blocking=False):
                self.failure = (
                    f"The {name} stopped{cause}. Reminders and alerts cannot go out without it, "
                    "so Surgeboard has stopped too. Start it again."
                )
                interrupt_main()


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
    watch, worker_thread = _Watch(), None
    try:
        worker_thread = watch.start("worker", worker.start)
        watch.start("scheduler", beat.start)
        yield
    except KeyboardInterrupt:
        if not watch.failure:
            raise
        raise CommandError(watch.failure) from None
    else:
        if watch.failure:  # waitress takes the interrupt, and returns
            raise CommandError(watch.failure)
    finally:
        watch.end()
        beat.stop()
        # What Celery's own signal handler does: the worker stops with this exit status.
        state.should_stop = 0  # type: ignore[assignment]
        if worker_thread:
            worker_thread.join(STOP_SECONDS)
        if worker_thread and worker_thread.is_alive():
            logger.warning("A task is still running. The next start takes up what it leaves.")
