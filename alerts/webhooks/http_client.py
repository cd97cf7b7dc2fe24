"""The HTTP client for webhooks: one POST to a checked IP address, within one deadline.

The socket is opened here and not by an HTTP client, which would look the name up again, and might
follow a redirect or use a proxy.
"""

import socket
import ssl
import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from ipaddress import ip_address
from typing import NamedTuple

from alerts.webhooks import ssrf_guard

DEADLINE_SECONDS = 15.0
_PHRASES = {status.value: status.phrase for status in HTTPStatus}


class WebhookResponse(NamedTuple):
    status: int | None
    outcome: str  # never the other server's own words, which could be a private network's

    @property
    def taken(self) -> bool:
        return self.status is not None and 200 <= self.status < 300


def post(
    url: str, body: bytes, headers: Mapping[str, str], allowed: ssrf_guard.Networks
) -> WebhookResponse:
    try:
        status = _exchange(ssrf_guard.target_of(url, allowed), body, headers, allowed)
    except ssrf_guard.ForbiddenError as error:
        return WebhookResponse(None, str(error))
    except TimeoutError:
        return WebhookResponse(None, f"No answer within {DEADLINE_SECONDS:g} seconds")
    except socket.gaierror:
        return WebhookResponse(None, "The host’s name was not found")
    except ssl.SSLCertVerificationError as error:
        return WebhookResponse(None, f"The certificate was refused: {error.verify_message}")
    except ssl.SSLError:
        return WebhookResponse(None, "No secure connection could be made")
    except OSError as error:
        return WebhookResponse(None, error.strerror or "The connection was closed with no answer")
    except HTTPException:
        return WebhookResponse(None, "The answer could not be read as HTTP")
    said = f"{status} {_PHRASES.get(status, '')}".strip()
    return WebhookResponse(
        status, f"{said}. Redirects are not followed." if status // 100 == 3 else said
    )


def resolve(host: str) -> list[ssrf_guard.Address]:
    found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(ip_address(each[4][0]) for each in found))


def _exchange(
    target: ssrf_guard.Target, body: bytes, headers: Mapping[str, str], allowed: ssrf_guard.Networks
) -> int:
    deadline = time.monotonic() + DEADLINE_SECONDS
    found = [target.address] if target.address else _resolve_by(deadline, target.host)
    addresses = ssrf_guard.reachable(found, allowed, secure=target.secure)
    with closing(HTTPConnection(target.host, target.port)) as connection:
        connection.sock = _connect(addresses, target.port, deadline)
        with _cut_at(deadline, connection.sock):
            if target.secure:
                connection.sock = ssl.create_default_context().wrap_socket(
                    connection.sock, server_hostname=target.host.rstrip(".")
                )
            connection.request("POST", target.path, body, {**headers, "Host": target.authority})
            # The body is never read, and http.client limits the headers.
            with connection.getresponse() as response:
                return response.status


def _resolve_by(deadline: float, host: str) -> list[ssrf_guard.Address]:
    """Resolve a host by the deadline, in a thread, since the system's resolver has no timeout."""
    found: Future[list[ssrf_guard.Address]] = Future()

    def look_up() -> None:
        try:
            found.set_result(resolve(host))
        except Exception as error:
            found.set_exception(error)

    threading.Thread(target=look_up, daemon=True).start()
    return found.result(_left(deadline))


def _connect(addresses: list[ssrf_guard.Address], port: int, deadline: float) -> socket.socket:
    first, *others = addresses[:4]
    try:
        # A silent address leaves time for the others.
        return socket.create_connection((str(first), port), _left(deadline) / (1 + len(others)))
    except OSError:
        if not others:
            raise
    return _connect(others, port, deadline)


@contextmanager
def _cut_at(deadline: float, connected: socket.socket) -> Iterator[None]:
    """Shut the socket down if the block is still running at the deadline.

    A socket's own timeout restarts with each byte, so a server that drips bytes would never hit it.
    """
    connected.settimeout(_left(deadline))
    with connected.dup() as twin:  # TLS takes the original over

        def cut() -> None:
            with suppress(OSError):
                twin.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(_left(deadline), cut)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
            _left(deadline)  # a cut can look like the end of the headers, or like any error


def _left(deadline: float) -> float:
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return left
