from collections.abc import Sequence
from uuid import uuid4

from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from alerts.services import Message, send
from facilities.models import Person


class OutboxBackend(BaseEmailBackend):
    """Django's mail, which is invitations and password resets, goes through the outbox too."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        messages = [_message(mail, to) for mail in email_messages for to in mail.recipients()]
        send(messages=messages, now=timezone.now())
        return len(email_messages)


def _message(mail: EmailMessage, to: str) -> Message:
    """Name the person, so that the mail is dropped if their account changes while it waits."""
    people = list(Person.objects.filter(email__iexact=to)[:1])
    return Message(
        f"mail:{uuid4()}",
        str(mail.subject),
        str(mail.body),
        people=people,
        emails=[to],
        secret=True,
    )
