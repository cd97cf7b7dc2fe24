"""The ways that a message leaves Surgeboard."""

import smtplib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection

from alerts import lanes, pagers
from alerts.models import APPRISE, EMAIL, WEBHOOK, AppriseAddress, Delivery, Push
from alerts.queries import later_word
from alerts.webhooks import sending as webhooks

TIMEOUT_SECONDS = 15

Send = Callable[[Delivery], None]


class RefusedError(Exception):
    """The channel works, but will not take this message."""


class DeferredError(Exception):
    """The channel works, and asks for this message to be tried later."""


class AbandonedError(Exception):
    """The message did not go, and is not worth another try."""


def open_channel(name: str) -> AbstractContextManager[Send]:
    """Sending raises one of the errors above. Any other means the channel is down."""
    return CHANNELS[name.partition(":")[0]]()


def worded(delivery: Delivery) -> tuple[str, str]:
    """The subject and the text. After an outage, messages do not arrive in the order written."""
    subject, text = delivery.notice.subject, text_of(delivery)
    if later := later_word(delivery):
        return f"Out of date: {subject}", f"This has since been replaced by “{later}”.\n\n{text}"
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
        connection.open()
        # The same on each try, so that a mail client can drop the repeat that a crash may cause.
        identity = f"{delivery.pk}.{delivery.notice.created_at.timestamp():.0f}"
        headers = {"Message-ID": f"<{identity}@{host}>", "Auto-Submitted": "auto-generated"}
        try:
            EmailMessage(
                *worded(delivery),
                to=[delivery.address],
                headers=headers,
                connection=connection,
            ).send()
        except smtplib.SMTPRecipientsRefused as error:
            raise _objection(*next(iter(error.recipients.values()))) from error
        except smtplib.SMTPDataError as error:
            raise _objection(error.smtp_code, error.smtp_error) from error
        except ValueError as error:
            raise RefusedError(error) from error

    try:
        yield send
    finally:
        with suppress(OSError):
            connection.close()


def _objection(code: int, reply: bytes | str) -> Exception:
    said = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    # Greylisting and rate limits answer in the 400s, most of all to the backlog of an outage.
    return (DeferredError if code < 500 else RefusedError)(f"{code} {said}")


@contextmanager
def _apprise() -> Iterator[Send]:
    def send(delivery: Delivery) -> None:
        address = AppriseAddress.objects.filter(pk=int(delivery.address)).first()
        if address is None:
            raise RefusedError("The address has been removed.")
        critical = delivery.notice.critical_at_id is not None
        subject, text = worded(delivery)
        with lanes.off_the_database():
            sent = pagers.notify(address.url, title=subject, body=text, critical=critical)
        if not sent:
            # Apprise cannot tell a refusal from an outage. A critical alert is always tried
            # first, so one that is refused would otherwise block the address for good.
            failure = DeferredError if critical else ConnectionError
            raise failure(f"{address.service} did not take the message.")

    yield send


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
