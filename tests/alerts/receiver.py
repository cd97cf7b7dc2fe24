"""A server on loopback that takes webhooks."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import Queue

from standardwebhooks import Webhook


class Receiver(ThreadingHTTPServer):
    """Answers with `status`, or else calls `behave` with the stream to write to."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.got, self.arrivals = [], Queue()
        self.status, self.behave = 204, None
        self.released = threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}/in?key=hush"

    def verified(self, secret):
        return [Webhook(secret).verify(body, headers) for headers, body in self.got]

    def summaries(self):
        return [[each["summary"] for each in json.loads(body)["data"]] for _, body in self.got]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.got.append((dict(self.headers), body))
        self.server.arrivals.put(self.path)
        with suppress(OSError):
            if self.server.behave:
                self.server.behave(self.wfile)
            else:
                self.send_response(self.server.status, "Private words")
                self.send_header("Location", self.server.url)
                self.end_headers()

    def log_message(self, *arguments):
        pass


@contextmanager
def receiving(tls=None):
    with Receiver() as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.released.set()
            server.shutdown()
