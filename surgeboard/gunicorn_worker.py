"""A gunicorn worker in which idle connections hold no thread, and refreshes give way to saves.

The stock threaded worker gives each new connection a thread at once, which waits five seconds
for its first byte and for ever for the rest, so eight idle connections stop two processes.
"""

import re
import selectors
import socket
import struct
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

from surgeboard.request_priority import REFRESH_THREADS, PriorityGate, is_refresh

HEADERS_SECONDS = 30  # for a new connection to send the headers of its first request
SILENCE_SECONDS = 10  # for which a thread waits on a request that has stopped arriving
MOST_WAITING = 500  # past this, the connection that has waited longest is closed
PEEKED_BYTES = 16_384
_TRIGGER = re.compile(rb"\r\nhx-trigger:[ \t]*(\w+)\r\n", re.IGNORECASE)


class PriorityPool:
    """Replaces gunicorn's thread pool, and has the two methods that a worker calls."""

    def __init__(self, threads: int) -> None:
        self._gate = PriorityGate()
        self._threads = threads
        self._foreground = ThreadPoolExecutor(threads)
        self._refreshes = ThreadPoolExecutor(REFRESH_THREADS)

    def warm_up(self) -> None:
        from surgeboard.warmup import warm_up_threads  # It needs Django, which loads after us.

        warm_up_threads(self._foreground.submit, self._threads)
        warm_up_threads(self._refreshes.submit, REFRESH_THREADS)

    def submit(self, handle: Callable[[Any], object], conn: Any) -> Future[object]:
        if _asks_for_refresh(conn.sock):
            pool, turn = self._refreshes, self._gate.refresh(arrived_at=time.monotonic())
        else:
            pool, turn = self._foreground, self._gate.foreground()

        def handle_in_turn() -> object:
            with turn:
                return handle(conn)

        return pool.submit(handle_in_turn)

    def shutdown(self, wait: bool) -> None:
        self._refreshes.shutdown(wait)
        self._foreground.shutdown(wait)


def _asks_for_refresh(sock: socket.socket) -> bool:
    """Return whether a request is a refresh, by peeking at its headers. Under TLS it never is."""
    try:
        arrived = sock.recv(PEEKED_BYTES, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except (OSError, ValueError):  # A TLS socket raises the second.
        return False
    trigger = _TRIGGER.search(arrived)
    method = arrived.partition(b" ")[0].decode("latin-1")
    return trigger is not None and is_refresh(method, trigger[1].decode())


class Worker(ThreadWorker):  # type: ignore[misc]
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._waiting: dict[Any, float] = {}  # each connection's deadline, the oldest first

    def get_thread_pool(self) -> PriorityPool:
        return PriorityPool(self.cfg.threads)

    def run(self) -> None:
        self.tpool.warm_up()
        super().run()

    def enqueue_req(self, conn: Any) -> None:
        if conn.initialized:
            super().enqueue_req(conn)
            return
        # A connection that is only waiting does not count toward --worker-connections.
        self.nr_conns -= 1
        self._waiting[conn] = time.monotonic() + HEADERS_SECONDS
        self.poller.register(conn.sock, selectors.EVENT_READ, partial(self._peek, conn))
        self._peek(conn, conn.sock)
        if len(self._waiting) > MOST_WAITING:
            self._release(next(iter(self._waiting))).close()

    def murder_keepalived(self, *args: Any, **options: Any) -> None:
        """Also close connections whose headers are overdue. Gunicorn calls this at each turn."""
        super().murder_keepalived(*args, **options)
        now = time.monotonic()
        while self._waiting and next(iter(self._waiting.values())) <= now:
            self._release(next(iter(self._waiting))).close()

    def _peek(self, conn: Any, sock: socket.socket) -> None:
        """Hand the connection to a thread once its headers have arrived."""
        if conn not in self._waiting:  # it was closed earlier in this turn of the loop
            return
        try:
            arrived = sock.recv(PEEKED_BYTES, socket.MSG_PEEK)
            # It was woken for this many bytes, so fewer mean that the client has hung up.
            if len(arrived) < sock.getsockopt(socket.SOL_SOCKET, socket.SO_RCVLOWAT):
                raise ConnectionAbortedError
            whole = self.cfg.is_ssl or b"\r\n\r\n" in arrived or len(arrived) == PEEKED_BYTES
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVLOWAT, 1 if whole else len(arrived) + 1)
            sock.setsockopt(
                socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", SILENCE_SECONDS, 0)
            )
        except BlockingIOError:
            return
        except OSError:
            self._release(conn).close()
            return
        if whole:
            self.nr_conns += 1
            super().enqueue_req(self._release(conn))

    def _release(self, conn: Any) -> Any:
        del self._waiting[conn]
        self.poller.unregister(conn.sock)
        return conn
