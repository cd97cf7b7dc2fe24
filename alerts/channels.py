"""The channels that deliver messages: email, Apprise and webhooks."""

import re
import smtplib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend

from alerts import apprise_client, channel_threads, sms
from alerts.kinds import CRITICAL_MARK
from alerts.models import APPRISE, EMAIL, WEBHOOK, AppriseAddress, Delivery, Push
from alerts.review import caveat_of
from alerts.webhooks import sending as webhooks

TIMEOUT_SECONDS = 15
MAILBOX_CODES = (501, 550, 551, 552, 553)

Send = Callable[[Delivery], None]


class RefusedError(Exception):
    """The channel answers, but will not take this message, and perhaps takes none."""

    of_recipient = False


class UnknownRecipientError(RefusedError):
    """The refusal blames the recipient's address."""

    of_recipient = True


class UnconfirmedError(RefusedError):
    """The message left, but no answer came. Each further try may be a duplicate."""


class DeferredError(Exception):
    """The channel works, and asks for this message to be tried later."""


class AbandonedError(Exception):
    """The message did not go, and is not worth another try."""


def open_channel(name: str) -> AbstractContextManager[Send]:
    """Return a context manager that yields the channel's send function.

    That function raises the errors defined above. An `OSError` means that the channel is down.
    """
    return CHANNELS[name.partition(":")[0]]()


def subject_and_text(delivery: Delivery) -> tuple[str, str]:
    """Return a message's subject and text, with a warning if it is late or out of date.

    After an outage, messages do not arrive in the order in which they were written.
    """
    subject, text = delivery.notice.subject, text_of(delivery)
    if (caveat := caveat_of(delivery)).label:
        return sms.with_warning(f"{caveat.label}: ", subject), sms.with_warning(
            f"{caveat.sentence}\n\n", text
        )
    return subject, text


def text_of(delivery: Delivery) -> str:
    notice, site = delivery.notice, settings.SURGEBOARD_URL
    parts = [notice.body]
    if delivery.acknowledgment:
        parts.append(f"Acknowledge this:\n{site}{delivery.acknowledgment.get_absolute_url()}")
    if notice.link and delivery.person_id:  # nobody else could log in to it
        parts.append(f"{notice.link_text}:\n{site}{notice.link}")
    return "\n\n".join(parts) + ("\n" if len(parts) > 1 else "")


@contextmanager
def _email() -> Iterator[Send]:
    server = settings.MAIL_SERVER
    connection = get_connection(
        server.get("EMAIL_BACKEND", "django.core.mail.backends.smtp.EmailBackend"),
        host=server.get("EMAIL_HOST"),
        port=server.get("EMAIL_PORT") or (465 if server.get("EMAIL_USE_SSL") else None),
        username=server.get("EMAIL_HOST_USER"),
        password=server.get("EMAIL_HOST_PASSWORD"),
        use_tls=server.get("EMAIL_USE_TLS"),
        use_ssl=server.get("EMAIL_USE_SSL"),
        timeout=TIMEOUT_SECONDS,
    )
    host = urlsplit(settings.SURGEBOARD_URL).hostname

    def send(delivery: Delivery) -> None:
        if not server:
            raise ConnectionError("Mail is off: EMAIL_URL is not set.")
        subject, text = subject_and_text(delivery)
        _connect(connection)
        # The same on each try, so that a mail client can drop the repeat that a crash may cause.
        identity = f"{delivery.pk}.{delivery.notice.created_at.timestamp():.0f}"
        headers = {"Message-ID": f"<{identity}@{host}>", "Auto-Submitted": "auto-generated"}
        try:
            EmailMessage(
                subject, text, to=[delivery.address], headers=headers, connection=connection
            ).send()
        except smtplib.SMTPRecipientsRefused as error:
            raise _smtp_error(*next(iter(error.recipients.values())), to_address=True) from error
        except smtplib.SMTPDataError as error:
            raise _smtp_error(error.smtp_code, error.smtp_error) from error
        except smtplib.SMTPServerDisconnected as error:
            # The server greeted us, so it may be only this address on which it hangs or hangs up.
            raise RefusedError(f"The mail server stopped answering. {error}") from error
        except ValueError as error:
            raise UnknownRecipientError(error) from error

    try:
        yield send
    finally:
        with suppress(OSError):
            connection.close()


def _connect(backend: BaseEmailBackend) -> None:
    """Connect and greet the server, unless the last mail left the connection open."""
    if (smtp := getattr(backend, "connection", None)) and smtp.sock is None:
        backend.close()
    backend.open()
    if smtp := getattr(backend, "connection", None):
        smtp.ehlo_or_helo_if_needed()


def _smtp_error(code: int, reply: bytes | str, *, to_address: bool = False) -> Exception:
    said = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    # Greylisting and rate limits answer in the 400s, most of all to the backlog of an outage.
    if code < 500:
        return DeferredError(f"{code} {said}")
    # A server that will not relay for us says so of each address in turn.
    mailbox = to_address and code in MAILBOX_CODES and not re.search(r"(?i)\b5\.7\.|relay", said)
    return (UnknownRecipientError if mailbox else RefusedError)(f"{code} {said}")


@contextmanager
def _apprise() -> Iterator[Send]:
    def send(delivery: Delivery) -> None:
        address = AppriseAddress.objects.filter(pk=int(delivery.address)).first()
        if address is None:
            raise AbandonedError("The address has been removed.")
        critical = delivery.notice.critical_at_id is not None
        if length := apprise_client.text_length(address.url):
            title, body = "", sms.text_message(delivery, length)
        else:
            title, body = subject_and_text(delivery)
            body = _without_headline(body, delivery.notice.subject)
        with channel_threads.without_connection():
            result, reached = apprise_client.send(
                address.url, title=title, body=body, critical=critical, reached=delivery.reached
            )
        delivery.reached = sorted(reached)
        if result is apprise_client.SendStatus.UNREACHABLE:
            raise ConnectionError(f"{address.service} could not be reached.")
        if result is apprise_client.SendStatus.UNCONFIRMED:
            raise UnconfirmedError(f"{address.service} did not answer. The message may have gone.")
        if result is apprise_client.SendStatus.REFUSED:
            whom = " for some of its recipients" if reached else ""
            raise RefusedError(f"{address.service} did not take the message{whom}.")

    yield send


def _without_headline(body: str, subject: str) -> str:
    """Remove the subject from the start of an alert's body, since a chat shows both together."""
    return body.replace(f"{subject.removeprefix(CRITICAL_MARK)}.\n\n", "", 1)


@contextmanager
def _webhook() -> Iterator[Send]:
    def send(delivery: Delivery) -> None:
        push = Push.objects.select_related("webhook__owner").get(delivery=delivery)
        answer = webhooks.attempt(push, delivery.notice.body.encode())
        if not answer.taken:
            # Changes are never given up, even on a 4xx: the receiver would have a gap.
            raise (AbandonedError if push.test else DeferredError)(answer.outcome)

    yield send


CHANNELS: dict[str, Callable[[], AbstractContextManager[Send]]] = {
    EMAIL: _email,
    APPRISE: _apprise,
    WEBHOOK: _webhook,
}
