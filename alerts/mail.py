from collections.abc import Sequence
from uuid import uuid4

from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from alerts.services import Message, send


class OutboxBackend(BaseEmailBackend):
    """Django's mail, which is invitations and password resets, goes through the outbox too."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        messages = [
            Message(f"mail:{uuid4()}", str(mail.subject), str(mail.body), emails=[to], secret=True)
            for mail in email_messages
            for to in mail.recipients()
        ]
        send(messages=messages, now=timezone.now())
        return len(email_messages)
