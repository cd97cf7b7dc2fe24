"""A server on loopback that stands in for a chat service or an SMS gateway."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import Queue


class PagerService(ThreadingHTTPServer):
    """What json:// posts to. It holds /hang until released, and refuses what has `refuses`."""

    request_queue_size = 128

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.taken, self.hanging = Queue(), Queue()
        self.released = threading.Event()
        self.refuses = None

    def url(self, path="ok"):
        return f"json://pager:s3cret@127.0.0.1:{self.server_port}/{path}?rto=600"

    def gateway(self, *numbers):
        return f"smseagle://s3cret@127.0.0.1:{self.server_port}/{'/'.join(numbers)}"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path == "/hang":
            self.server.hanging.put(message)
            self.server.released.wait()
        # An SMS gateway's request has parameters, and one number in each.
        about = message["params"]["to"] if "params" in message else message["title"]
        refused = self.server.refuses and self.server.refuses in about
        if not refused:
            self.server.taken.put(message)
        with suppress(OSError):  # the sender may have stopped waiting
            self.send_response(400 if refused else 200)
            self.end_headers()
            self.wfile.write(b'{"result": {"status": "ok"}}')

    def log_message(self, *arguments):
        pass


@contextmanager
def paging():
    with PagerService() as service:
        threading.Thread(target=service.serve_forever, args=[0.01]).start()
        try:
            yield service
        finally:
            service.released.set()
            service.shutdown()
