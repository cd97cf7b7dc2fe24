"""A wrapper around Apprise. No result or log line from this module quotes an address."""

import hashlib
import logging
import sys
from collections import Counter
from collections.abc import Collection
from contextvars import ContextVar
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from apprise import Apprise, NotifyBase

logger = logging.getLogger(__name__)

READ_SECONDS = 15  # Apprise waits only 4 for an answer, unless the address has `rto`
TEXT_LENGTH = 160
_SHORT_BODY = 300

_raised: ContextVar[list[BaseException] | None] = ContextVar("raised", default=None)


class _ErrorCatcher(logging.Handler):
    """A log handler that collects the exceptions that Apprise swallows.

    Apprise catches every exception and returns False, but it logs while it is handling each.
    """

    def emit(self, record: logging.LogRecord) -> None:
        if (raised := _raised.get()) is not None and (error := sys.exc_info()[1]):
            raised.append(error)


# These libraries' warnings quote hosts and paths, which for many services are the credentials.
for _name, _handler in ("apprise", _ErrorCatcher()), ("urllib3", logging.NullHandler()):
    logging.getLogger(_name).addHandler(_handler)
    logging.getLogger(_name).setLevel(logging.WARNING)
    logging.getLogger(_name).propagate = False


class SendStatus(Enum):
    TAKEN = auto()
    REFUSED = auto()
    UNCONFIRMED = auto()  # it was sent, and no answer came in time
    UNREACHABLE = auto()


class SendResult(NamedTuple):
    result: SendStatus
    reached: frozenset[str] = frozenset()  # a hash of each number or room that has the message


def service_of(url: str) -> str | None:
    """Return the service's name, or None unless `url` is one address that Apprise knows."""
    loaded = _load(url)
    return str(loaded[0].service_name) if loaded else None


def text_length(url: str) -> int | None:
    """Return the most characters to send to a phone or a pager, or None for any other service."""
    if not (loaded := _load(url)):
        return None
    service = loaded[0]
    to_phones = any("phone" in token for token in service.template_tokens)
    most = int(service.body_maxlen)
    return min(most, TEXT_LENGTH) if to_phones or most <= _SHORT_BODY else None


def notify(url: str, *, title: str, body: str, critical: bool) -> bool:
    """Send a message, and return whether the service accepted it."""
    return send(url, title=title, body=body, critical=critical).result is SendStatus.TAKEN


def send(
    url: str, *, title: str, body: str, critical: bool, reached: Collection[str] = ()
) -> SendResult:
    """Send to each of the address's recipients, apart from those that an earlier try `reached`."""
    from apprise import NotifyFormat, NotifyType

    if not (loaded := _load(url)):
        return SendResult(SendStatus.REFUSED, frozenset(reached))
    recipients = _Recipients(loaded[0], reached)
    kind = NotifyType.FAILURE if critical else NotifyType.INFO
    raised: list[BaseException] = []
    token = _raised.set(raised)
    try:
        taken = bool(loaded.notify(body, title, kind, body_format=NotifyFormat.TEXT))
    except Exception as error:
        taken = False
        raised.append(error)
    finally:
        _raised.reset(token)
    return SendResult(SendStatus.TAKEN if taken else _failure(raised), recipients.reached())


class _Recipients:
    """Remembers from one try to the next which of a service's recipients have the message.

    A plugin asks `is_delivered` before each recipient and calls `mark_delivered` after it. Apprise
    itself keeps the answers only within one call.
    """

    def __init__(self, service: "NotifyBase", before: Collection[str]) -> None:
        self._before = frozenset(before)
        # A long message goes in pieces, and a recipient needs them all.
        self._missing: Counter[str] = Counter()
        vars(service).update(is_delivered=self._is_delivered, mark_delivered=self._mark_delivered)

    def reached(self) -> frozenset[str]:
        return self._before | {name for name, pieces in self._missing.items() if pieces <= 0}

    def _is_delivered(self, key: object, per_message: bool = False) -> bool:
        name = self._name(key, per_message)
        if name and name not in self._before:
            self._missing[name] += 1
        return name in self._before

    def _mark_delivered(self, key: object, per_message: bool = False) -> None:
        if name := self._name(key, per_message):
            self._missing[name] -= 1

    @staticmethod
    def _name(key: object, per_message: bool) -> str:
        """Return a hash of a recipient's key, since the key may be a token.

        Icons and Apprise's own marker for a piece are not recipients, and get an empty string.
        """
        if per_message or type(key) is object:
            return ""
        return hashlib.sha256(repr(key).encode()).hexdigest()[:16]


def _failure(raised: list[BaseException]) -> SendStatus:
    from requests import ReadTimeout

    for bug in {error for error in raised if not isinstance(error, OSError)}:
        _log_bug("send", bug)
    if any(isinstance(error, ReadTimeout) for error in raised):
        return SendStatus.UNCONFIRMED
    return (
        SendStatus.UNREACHABLE
        if any(isinstance(e, OSError) for e in raised)
        else SendStatus.REFUSED
    )


def _load(url: str) -> "Apprise | None":
    # Slow to load, and most processes never need it.
    from apprise import Apprise, AppriseAsset, URLBase

    # Given any deadline, Apprise sends from one small pool of threads, which addresses that hang
    # would fill. With none it sends from the caller's, and its sockets still time out.
    loaded = Apprise(asset=AppriseAsset(async_mode=False, service_timeout=0))
    try:
        if not (loaded.add(url) and len(loaded) == 1):
            return None
    except Exception as error:
        _log_bug("read an address", error)
        return None
    service = loaded[0]
    service.optional = False  # or `?optional=yes` would report a failure as a success
    service.retry = 0  # the outbox does that
    if "rto=" not in url.lower() and service.socket_read_timeout == URLBase.socket_read_timeout:
        service.socket_read_timeout = READ_SECONDS
    return loaded


def _log_bug(doing: str, error: BaseException) -> None:
    """Log the traceback without the error's own words, which may quote the address."""
    bare = RuntimeError(f"{type(error).__name__}, whose message is hidden")
    logger.error("Apprise could not %s", doing, exc_info=bare.with_traceback(error.__traceback__))
