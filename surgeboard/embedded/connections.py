"""Waitress connections that are closed when idle, so that a new one is always accepted."""

import time
from operator import attrgetter
from typing import Any

from waitress.channel import HTTPChannel
from waitress.task import WSGITask

# Each open board keeps a connection. Waitress counts its own two sockets toward its limit.
MOST_CONNECTIONS = 500
WAITRESS_LIMIT = MOST_CONNECTIONS + 10
HEADERS_SECONDS = 30  # for a new connection to send the headers of its first request
IDLE_SECONDS = 120  # longer than a proxy keeps one, or it could send a request as this closes


class KeepAliveTask(WSGITask):  # type: ignore[misc]
    def set_close_on_finish(self) -> None:
        """Keep the connection after a 304, which waitress would close for having no length."""
        wants_close = self.request.headers.get("CONNECTION", "").lower() == "close"
        if self.has_body or self.version != "1.1" or wants_close:
            super().set_close_on_finish()


class Connection(HTTPChannel):  # type: ignore[misc]
    """A connection that times out by the monotonic clock. Waitress's own uses the wall clock."""

    task_class = KeepAliveTask

    def __init__(self, server: Any, *args: Any, **options: Any) -> None:
        self.active_at = time.monotonic()
        self._headers_due: float | None = self.active_at + HEADERS_SECONDS
        others = server.active_channels.values()
        if len(others) >= MOST_CONNECTIONS and (idle := [c for c in others if not c.requests]):
            min(idle, key=attrgetter("active_at")).handle_close()
        super().__init__(server, *args, **options)

    def received(self, data: bytes) -> bool:
        self.active_at = time.monotonic()
        return bool(super().received(data))

    def service(self) -> None:
        self._headers_due = None
        super().service()

    def send(self, *args: Any, **options: Any) -> int:
        if sent := int(super().send(*args, **options)):
            self.active_at = time.monotonic()
        return sent

    def readable(self) -> bool:
        """Return whether to read from the connection, and mark it for closing at its deadline.

        The event loop asks this at least once a second.
        """
        if not self.requests and time.monotonic() >= self._deadline():
            self.will_close = True
        return bool(super().readable())

    def _deadline(self) -> float:
        sending_a_body = self.request is not None and self.request.headers_finished
        if self._headers_due is None or sending_a_body:
            return self.active_at + IDLE_SECONDS
        return self._headers_due
