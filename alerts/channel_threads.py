"""A thread for each Apprise address or webhook at work, so one that hangs holds up only itself.

Any fixed pool, Celery's among them, would be filled by enough addresses that hang.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import connection

logger = logging.getLogger(__name__)

# There can be more lanes than the database has connections.
_database_turns = threading.Semaphore(4)
_woken: dict[str, bool] = {}  # by lane at work: whether it has been asked to look again
_guard = threading.Lock()
stopping = threading.Event()  # while it is set, a lane begins no other message


def start(channel: str, work: Callable[[], None]) -> None:
    """Run `work` in the channel's lane, after any run that is under way."""
    with _guard:
        if channel not in _woken:
            _Lane(channel, work).start()
        _woken[channel] = True


def finish() -> None:
    """Wait for each lane to end the send that it has under way. The rest stays in the outbox."""
    stopping.set()
    try:
        for thread in threading.enumerate():
            if isinstance(thread, _Lane):
                thread.join()
    finally:
        stopping.clear()


@contextmanager
def without_connection() -> Iterator[None]:
    """Give up this lane's connection and its turn, while it waits on another server."""
    if not isinstance(threading.current_thread(), _Lane):
        yield
        return
    connection.close()
    _database_turns.release()
    try:
        yield
    finally:
        _database_turns.acquire()


class _Lane(threading.Thread):
    def __init__(self, channel: str, work: Callable[[], None]) -> None:
        # Not a daemon: a stop between sending and marking would repeat the message.
        super().__init__(name=f"deliver-{channel}", daemon=False)
        self._channel, self._work = channel, work

    def run(self) -> None:
        while self._is_wanted():
            with _database_turns:
                try:
                    self._work()
                except Exception:
                    logger.exception("Could not deliver on %s until the sweep", self._channel)
                finally:
                    connection.close()

    def _is_wanted(self) -> bool:
        with _guard:
            if wanted := _woken.pop(self._channel):
                _woken[self._channel] = False
            return wanted
