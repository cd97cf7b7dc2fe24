import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_network
from queue import Queue

import pytest

from tests.alerts.receiver import receiving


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


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path == "/hang":
            self.server.hanging.put(message)
            self.server.released.wait()
        refused = self.server.refuses and self.server.refuses in message["title"]
        if not refused:
            self.server.taken.put(message)
        self.send_response(400 if refused else 200)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def pager_service():
    with PagerService() as service:
        threading.Thread(target=service.serve_forever, args=[0.01]).start()
        yield service
        service.released.set()
        service.shutdown()


@pytest.fixture
def receiver(settings):
    settings.WEBHOOK_ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    with receiving() as server:
        yield server
