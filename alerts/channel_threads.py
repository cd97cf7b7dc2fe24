"""One delivery thread for each busy Apprise address or webhook.

A channel that hangs then blocks only itself. Any fixed pool, Celery's among them, would be filled
by enough addresses that hang.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import connection

logger = logging.getLogger(__name__)

# Limits the threads that use the database, since there can be more of them than connections.
_database_slots = threading.Semaphore(4)
_run_again: dict[str, bool] = {}  # by channel with a thread: whether it must run again
_guard = threading.Lock()
stopping = threading.Event()  # while it is set, no thread starts another message


def start(channel: str, work: Callable[[], None]) -> None:
    """Run `work` in the channel's thread, after any run that is under way."""
    with _guard:
        if channel not in _run_again:
            _ChannelThread(channel, work).start()
        _run_again[channel] = True


def finish() -> None:
    """Wait for each thread to finish its current send. Other messages stay in the outbox."""
    stopping.set()
    try:
        for thread in threading.enumerate():
            if isinstance(thread, _ChannelThread):
                thread.join()
    finally:
        stopping.clear()


@contextmanager
def without_connection() -> Iterator[None]:
    """Close a channel thread's connection and free its slot while it waits on another server."""
    if not isinstance(threading.current_thread(), _ChannelThread):
        yield
        return
    connection.close()
    _database_slots.release()
    try:
        yield
    finally:
        _database_slots.acquire()


class _ChannelThread(threading.Thread):
    def __init__(self, channel: str, work: Callable[[], None]) -> None:
        # Not a daemon: a stop between sending and marking would repeat the message.
        super().__init__(name=f"deliver-{channel}", daemon=False)
        self._channel, self._work = channel, work

    def run(self) -> None:
        while self._should_run():
            with _database_slots:
                try:
                    self._work()
                except Exception:
                    logger.exception("Could not deliver on %s until the sweep", self._channel)
                finally:
                    connection.close()

    def _should_run(self) -> bool:
        with _guard:
            if wanted := _run_again.pop(self._channel):
                _run_again[self._channel] = False
            return wanted
