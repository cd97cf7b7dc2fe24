"""An SMTP server that can be taken away, or can leave a sender waiting in mid-message."""

import asyncio
from email import message_from_bytes, policy
from typing import NamedTuple

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import SMTP, Envelope, Session

from drills.processes import LOOPBACK
from drills.waiting import PATIENCE


class Mail(NamedTuple):
    id: str
    to: str
    subject: str
    text: str


class MailServer:
    def __init__(self, port: int) -> None:
        self.url = f"smtp://{LOOPBACK}:{port}"
        self.received: list[Mail] = []
        self.hold_next = False
        self.holding = ""  # the name of the sender that is waiting for an answer
        self._port = port
        self._controller: Controller | None = None

    def start(self) -> None:
        self._controller = Controller(
            self, LOOPBACK, self._port, server_hostname="localhost", ready_timeout=PATIENCE
        )
        self._controller.start()

    def stop(self) -> None:
        if controller := self._controller:
            self._controller = None
            controller.stop()

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        if self.hold_next:
            self.hold_next, self.holding = False, str(envelope.mail_from).partition("@")[0]
            try:
                await asyncio.Event().wait()  # cancelled when the sender's connection closes
            finally:
                self.holding = ""
        message = message_from_bytes(envelope.original_content or b"", policy=policy.default)
        identity, subject = str(message["Message-ID"]), str(message["Subject"])
        self.received.append(Mail(identity, envelope.rcpt_tos[0], subject, message.get_content()))
        return "250 OK"
