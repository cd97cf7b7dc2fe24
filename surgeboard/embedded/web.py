"""Listening on a port, and answering with waitress."""

import errno
import logging
import os
import socket
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from waitress import create_server

from sheets.limits import MAX_BYTES
from surgeboard.embedded.connections import WAITRESS_LIMIT, Connection
from surgeboard.embedded.dispatcher import PriorityDispatcher
from surgeboard.embedded.event_loop import EventLoop
from surgeboard.warmup import warm_up

logger = logging.getLogger(__name__)

THREADS = 8
LOOPBACK = "127.0.0.1"
# The hosts that mean "all of them", each with the one that a link can use.
EVERY_INTERFACE = {"": LOOPBACK, "0.0.0.0": LOOPBACK, "::": "::1"}


class Address(NamedTuple):
    host: str
    port: int

    @property
    def name(self) -> str:
        """Return the host as it is written in a URL."""
        host = EVERY_INTERFACE.get(self.host, self.host).lower()
        return f"[{host}]" if ":" in host else host

    @property
    def url(self) -> str:
        return f"http://{self.name}:{self.port}"


def listen(address: Address) -> socket.socket:
    host, port = address
    if not 0 <= port <= 65535:
        raise CommandError(f"The port must be from 0 to 65535, not {port}.")
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(f"Port {port} is in use. Choose another with --port.") from error
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}") from error


def has_public_address() -> bool:
    return bool(os.environ.get("SURGEBOARD_URL"))


def adopt_address(address: Address) -> None:
    """Answer at this address and, unless SURGEBOARD_URL names another, write it in links."""
    try:
        settings.DATA_DIR.remember_address(address.url)
    except OSError as error:
        logger.warning("Could not note this address for other commands' links: %s", error)
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, address.name]
    if not has_public_address():
        settings.SURGEBOARD_URL = address.url
        settings.CSRF_TRUSTED_ORIGINS = [address.url]


class WebServer:
    def __init__(self, listener: socket.socket) -> None:
        settings.LOGIN_THREADS = THREADS - 2  # the default suits gunicorn's four
        application = get_wsgi_application()
        warm_up()
        self._sockets: dict[int, Any] = {}
        self._dispatcher = PriorityDispatcher(THREADS)
        server = create_server(
            application,
            map=self._sockets,
            _dispatcher=self._dispatcher,
            sockets=[listener],
            connection_limit=WAITRESS_LIMIT,
            # Waitress stores a whole body before the app can refuse it, by default up to 1 GB.
            max_request_body_size=2 * max(MAX_BYTES, settings.DATA_UPLOAD_MAX_MEMORY_SIZE),
            # A larger answer goes through a temporary file, which a full disk would refuse.
            outbuf_overflow=32 * 1024 * 1024,
            # The application reads forwarded headers only when its public address is HTTPS.
            clear_untrusted_proxy_headers=False,
            url_scheme=urlsplit(settings.SURGEBOARD_URL).scheme,
        )
        server.channel_class = Connection

    def run(self) -> None:
        """Answer requests until a KeyboardInterrupt."""
        try:
            EventLoop(self._sockets).run()
        except (KeyboardInterrupt, SystemExit):
            self._dispatcher.shutdown()
