"""The embedded server's event loop and connections, turned by hand on real sockets."""

import socket
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest
from waitress import create_server, wasyncore

from surgeboard.embedded import event_loop
from surgeboard.embedded.connections import Connection
from surgeboard.embedded.event_loop import EventLoop

LARGE = 8_000_000  # bytes, which is more than a socket takes at once


def application(environ, start_response):
    if environ["PATH_INFO"] == "/unchanged":
        start_response("304 Not Modified", [])
        return []
    body = b"x" * (LARGE if environ["PATH_INFO"] == "/large" else 1) + b"end"
    start_response("200 OK", [("Content-Length", str(len(body)))])
    return [body]


class Server:
    """It answers each request between two turns of its loop."""

    def __init__(self, stack):
        self._stack, self._tasks, self.sockets = stack, [], {}
        listener = socket.create_server(("127.0.0.1", 0))
        self._address = listener.getsockname()
        dispatcher = SimpleNamespace(add_task=self._tasks.append)
        server = create_server(
            application, self.sockets, _dispatcher=dispatcher, sockets=[listener]
        )
        server.channel_class = Connection
        stack.callback(wasyncore.close_all, self.sockets)
        self._loop = stack.enter_context(closing(EventLoop(self.sockets)))

    def turn(self):
        self._loop.turn(0.001)
        while self._tasks:
            self._tasks.pop().service()

    def connect(self):
        client = self._stack.enter_context(socket.create_connection(self._address))
        client.setblocking(False)
        self.turn()
        return client

    def ask(self, client, path, headers="", until=b"end"):
        """Return what arrives, up to that ending or until the server hangs up."""
        client.sendall(f"GET {path} HTTP/1.1\r\nHost: a\r\n{headers}\r\n".encode())
        answer = bytearray()
        for _ in range(10_000):
            self.turn()
            try:
                answer += (arrived := client.recv(LARGE))
            except BlockingIOError:
                continue
            if not arrived or answer.endswith(until):
                return answer
        pytest.fail("No answer came.")


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(event_loop, "CHECK_ALL_SECONDS", 3600)
    with ExitStack() as stack:
        yield Server(stack)


def test_a_request_spends_nothing_on_idle_connections(server, monkeypatch):
    *_, client = [server.connect() for _ in range(10)]
    server.turn()
    asked, readable = set(), Connection.readable
    monkeypatch.setattr(Connection, "readable", lambda self: asked.add(self) or readable(self))

    for _ in range(2):
        assert server.ask(client, "/").startswith(b"HTTP/1.1 200")
    assert len(asked) == 1


def test_a_large_answer_is_sent_whole_and_the_connection_serves_again(server):
    client = server.connect()

    assert server.ask(client, "/large").endswith(b"\r\n\r\n" + b"x" * LARGE + b"end")
    assert server.ask(client, "/").endswith(b"\r\n\r\nxend")


def test_a_304_keeps_the_connection(server):
    client = server.connect()

    assert b"close" not in server.ask(client, "/unchanged", until=b"\r\n\r\n")
    assert server.ask(client, "/").startswith(b"HTTP/1.1 200")


def test_a_client_that_asks_for_it_is_hung_up_on_after_a_304(server):
    answer = server.ask(server.connect(), "/unchanged", "Connection: close\r\n")

    assert b"Connection: close" in answer


def test_a_new_connection_may_take_the_number_of_a_closed_one(server):
    before = len(server.sockets)
    for _ in range(5):
        client = server.connect()
        assert server.ask(client, "/").startswith(b"HTTP/1.1 200")
        client.close()
        server.turn()

    assert len(server.sockets) <= before + 1
