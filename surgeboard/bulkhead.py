"""Database timeouts for requests, so that one hospital's held lock cannot take every thread."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import OperationalError, connection
from django.http import HttpRequest, HttpResponse

from facilities.db import disk_space
from facilities.db.outages import is_lock_conflict
from facilities.db.timeouts import database_timeouts

# In seconds. A web process that freezes in a transaction loses its locks after `idle_transaction`.
TIMEOUTS = {"lock": 3, "statement": 60, "idle_transaction": 30}
CROWDED_LOCK_WAIT = 1  # while another save for the same hospital is under way in this process
TRIPPED_LOCK_WAIT = 0.01  # after one has timed out, until one succeeds
TRIPPED_SECONDS = 30  # longer than a client is told to wait before it tries again


class CircuitBreaker:
    """Decides how long each save may wait for a lock, from how its hospital's others have fared.

    A save is always tried, so the first one after the lock is released succeeds.
    """

    def __init__(self) -> None:
        self._under_way: Counter[str] = Counter()
        self._tripped_until: dict[str, float] = {}
        self._guard = threading.Lock()

    @contextmanager
    def attempt(self, key: str) -> Iterator[float]:
        with self._guard:
            wait: float = CROWDED_LOCK_WAIT if self._under_way[key] else TIMEOUTS["lock"]
            if time.monotonic() < self._tripped_until.get(key, 0):
                wait = TRIPPED_LOCK_WAIT
            self._under_way[key] += 1
        try:
            yield wait
        finally:
            with self._guard:
                self._under_way -= Counter([key])

    def trip(self, key: str) -> None:
        now = time.monotonic()
        with self._guard:
            self._tripped_until = {k: end for k, end in self._tripped_until.items() if end > now}
            self._tripped_until[key] = now + TRIPPED_SECONDS

    def reset(self, key: str) -> None:
        with self._guard:
            self._tripped_until.pop(key, None)


class _Watch(ExitStack):
    """An execute wrapper that notes a request's database errors, even those that a view catches."""

    key = ""
    timed_out = False

    def __call__(self, execute: Callable[..., Any], *statement: Any) -> Any:
        try:
            return execute(*statement)
        except OperationalError as error:
            self.timed_out |= is_lock_conflict(error)
            disk_space.record_write_failure(error)
            raise


class BulkheadMiddleware:
    """Sets each request's timeouts. A streamed export is read afterward, and so has none."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.breaker = CircuitBreaker()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        watch = vars(request)["bulkhead"] = _Watch()
        with database_timeouts(**TIMEOUTS), connection.execute_wrapper(watch), watch:
            response = self.get_response(request)
            if watch.key and watch.timed_out:
                self.breaker.trip(watch.key)
            elif watch.key and response.status_code < 400 and request.user.is_authenticated:
                self.breaker.reset(watch.key)
        return response

    def process_view(
        self, request: HttpRequest, view: object, args: object, kwargs: Mapping[str, object]
    ) -> None:
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return
        watch: _Watch = vars(request)["bulkhead"]
        # An address that names no hospital, such as a poll's, stands for itself.
        watch.key = str(kwargs.get("code") or request.path)
        wait = watch.enter_context(self.breaker.attempt(watch.key))
        watch.enter_context(database_timeouts(lock=wait))
