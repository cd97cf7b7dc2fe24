"""One HTTP request on a connection of its own, as a reverse proxy makes it."""

import asyncio
import gzip
import time
from collections.abc import Mapping
from typing import NamedTuple

from benchmarks.processes import HOST, PATIENCE

NO_ANSWER = 0


class Response(NamedTuple):
    status: int
    seconds: float
    headers: list[tuple[str, str]]  # with names in lower case
    body: bytes = b""  # as it was sent, which may be compressed
    transferred: int = 0  # the bytes of the request and the response, with their headers

    def header(self, name: str) -> str:
        return next((value for key, value in self.headers if key == name), "")

    @property
    def text(self) -> str:
        compressed = self.header("content-encoding") == "gzip"
        return (gzip.decompress(self.body) if compressed else self.body).decode()

    def expect(self, *statuses: int) -> "Response":
        if self.status not in statuses:
            raise RuntimeError(f"Expected {statuses}, but got {self.status}: {self.text[:300]}")
        return self


async def request(
    port: int, path: str, headers: Mapping[str, str], body: bytes | None = None
) -> Response:
    """Send a GET, or with a body a POST. HTTP/1.0 spares the client from parsing chunks."""
    sent = {"Host": f"{HOST}:{port}", "Accept-Encoding": "gzip", **headers}
    if body is not None:
        sent["Content-Length"] = str(len(body))
    lines = [f"{'GET' if body is None else 'POST'} {path} HTTP/1.0"]
    lines += (f"{name}: {value}" for name, value in sent.items())
    message = "\r\n".join([*lines, "", ""]).encode() + (body or b"")
    began = time.perf_counter()
    try:
        async with asyncio.timeout(PATIENCE):
            reader, writer = await asyncio.open_connection(HOST, port, limit=2**20)
            try:
                writer.write(message)
                head = await reader.readuntil(b"\r\n\r\n")
                first, *fields = head.decode("latin-1").rstrip().split("\r\n")
                pairs = (field.partition(":") for field in fields)
                received = [(name.lower(), value.strip()) for name, _, value in pairs]
                status, length = int(first.split()[1]), dict(received).get("content-length")
                if status == 304:
                    content = b""
                else:
                    content = await (reader.readexactly(int(length)) if length else reader.read())
            finally:
                writer.close()
    except (OSError, EOFError):
        return Response(NO_ANSWER, time.perf_counter() - began, [])
    transferred = len(message) + len(head) + len(content)
    return Response(status, time.perf_counter() - began, received, content, transferred)
