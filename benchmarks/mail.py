"""A mail server on loopback, which notes when each message arrived."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from email.parser import BytesHeaderParser

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import SMTP, Envelope, Session

from benchmarks.processes import HOST, PATIENCE, free_port


class Mailbox:
    def __init__(self, port: int) -> None:
        self.url = f"smtp://{HOST}:{port}"
        self.subjects: list[tuple[float, str]] = []  # each after its `time.perf_counter()`

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        headers = BytesHeaderParser().parsebytes(envelope.original_content or b"")
        self.subjects.append((time.perf_counter(), str(headers["Subject"])))
        return "250 OK"

    def first_arrival(self, start_of_subject: str) -> float | None:
        return next((at for at, said in self.subjects if said.startswith(start_of_subject)), None)


@contextmanager
def mail_server() -> Iterator[Mailbox]:
    port = free_port()
    mailbox = Mailbox(port)
    server = Controller(mailbox, HOST, port, server_hostname="localhost", ready_timeout=PATIENCE)
    server.start()
    try:
        yield mailbox
    finally:
        server.stop()
