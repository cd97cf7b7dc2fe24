"""Waitress's request threads, with a separate pool for boards' refreshes."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

from waitress.task import ThreadedTaskDispatcher

from surgeboard.request_priority import REFRESH_THREADS, PriorityGate, is_refresh
from surgeboard.warmup import warm_up_threads


class _Task(NamedTuple):
    """What waitress's threads take from their queue."""

    work: Callable[[], object]
    turn: AbstractContextManager[None] = nullcontext()
    cancel: Callable[[], object] = lambda: None

    def service(self) -> None:
        with self.turn:
            self.work()


class PriorityDispatcher:
    """Replaces waitress's task dispatcher, and has the two methods that a server calls."""

    def __init__(self, threads: int) -> None:
        self._gate = PriorityGate()
        self._foreground, self._refreshes = _pool(threads), _pool(REFRESH_THREADS)

    def add_task(self, connection: Any) -> None:
        request = connection.requests[0]
        if not request.error and is_refresh(request.command, request.headers.get("HX_TRIGGER", "")):
            pool, turn = self._refreshes, self._gate.refresh(arrived_at=time.monotonic())
        else:
            pool, turn = self._foreground, self._gate.foreground()
        pool.add_task(_Task(connection.service, turn, connection.cancel))

    def shutdown(self) -> None:
        self._refreshes.shutdown(timeout=0.5)  # A board asks again, so its refresh can be dropped.
        self._foreground.shutdown()


def _pool(threads: int) -> Any:
    pool = ThreadedTaskDispatcher()
    pool.set_thread_count(threads)
    warm_up_threads(lambda work: pool.add_task(_Task(work)), threads)
    return pool
