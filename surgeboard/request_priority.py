"""Request priorities in a web process: boards' refreshes give way to what a person waits for.

Python runs one thread at a time, and a thread gives up its turn at every database call. A save
that ran beside several refreshes would wait for each of them at each of its calls. So refreshes
have threads of their own, and start one at a time, when no other request is under way.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# The element that `static/live.js` refreshes. Htmx names it in the HX-Trigger header.
LIVE_ELEMENT = "live"
REFRESH_THREADS = 3
# A request that has run this long is slow or is waiting for a lock, and holds no refresh back.
SLOW_SECONDS = 0.25
# When other requests have left no gap for this long, as in a rush, refreshes run beside them.
RUSH_SECONDS = 0.5
# So does a refresh that arrived this long ago. A board reports a lost connection after 15 seconds.
MOST_DELAY_SECONDS = 6.0


def is_refresh(method: str, hx_trigger: str) -> bool:
    return method == "GET" and hx_trigger == LIVE_ELEMENT


class PriorityGate:
    """Decides when a refresh may start. It never delays any other request."""

    def __init__(self) -> None:
        # For each request under way, the moment at which it comes to count as slow.
        self._foreground: dict[object, float] = {}
        self._refreshes: dict[object, float] = {}
        self._busy_since = 0.0
        self._changed = threading.Condition()
        self._next_in_line = threading.Lock()

    @contextmanager
    def foreground(self) -> Iterator[None]:
        request = object()
        with self._changed:
            now = time.monotonic()
            if max(self._foreground.values(), default=now) <= now:
                self._busy_since = now
            self._foreground[request] = now + SLOW_SECONDS
        try:
            yield
        finally:
            self._finish(self._foreground, request)

    @contextmanager
    def refresh(self, arrived_at: float) -> Iterator[None]:
        """Wait for this refresh's turn. `arrived_at` is by the monotonic clock."""
        request = object()
        with self._next_in_line, self._changed:
            while (wait := self.turn_at(arrived_at) - time.monotonic()) > 0:
                self._changed.wait(wait)
            self._refreshes[request] = time.monotonic() + SLOW_SECONDS
        try:
            yield
        finally:
            self._finish(self._refreshes, request)

    def turn_at(self, arrived_at: float) -> float:
        """Return when a refresh may start, if no request starts or ends before then."""
        foreground = max(self._foreground.values(), default=arrived_at)
        latest = min(self._busy_since + RUSH_SECONDS, arrived_at + MOST_DELAY_SECONDS)
        return max([min(foreground, latest), *self._refreshes.values()])

    def _finish(self, under_way: dict[object, float], request: object) -> None:
        with self._changed:
            del under_way[request]
            self._changed.notify()
