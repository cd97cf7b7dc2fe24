"""A Django email backend that writes to the outbox."""

from collections.abc import Sequence
from uuid import uuid4

from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from alerts.services import Message, send
from facilities.models import Person


class OutboxBackend(BaseEmailBackend):
    """Puts Django's own mail, such as invitations and password resets, in the outbox."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        messages = [_message(mail, to) for mail in email_messages for to in mail.recipients()]
        send(messages=messages, now=timezone.now())
        return len(email_messages)


def _message(mail: EmailMessage, to: str) -> Message:
    """Return the outbox message for one recipient of an email.

    It names the person, so that it is dropped if their account changes while it waits.
    """
    people = list(Person.objects.filter(email__iexact=to)[:1])
    return Message(
        f"mail:{uuid4()}",
        str(mail.subject),
        str(mail.body),
        people=people,
        emails=[to],
        secret=True,
    )
