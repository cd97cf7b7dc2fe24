"""A gunicorn worker in which a connection that sends nothing holds no thread.

The stock threaded worker gives each new connection a thread at once, which waits five seconds
for its first byte and for ever for the rest, so eight idle connections stop two processes.
"""

import selectors
import socket
import struct
import time
from functools import partial
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

HEADERS_SECONDS = 30  # for a new connection to send the headers of its first request
SILENCE_SECONDS = 10  # for which a thread waits on a request that has stopped arriving
MOST_WAITING = 500  # past this, the connection that has waited longest is closed
PEEKED_BYTES = 16_384


class Worker(ThreadWorker):  # type: ignore[misc]
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._waiting: dict[Any, float] = {}  # each connection's deadline, the oldest first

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
        """Gunicorn calls this at each turn of its loop."""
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
