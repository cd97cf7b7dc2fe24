"""Keeping secrets out of the log, whichever library writes the line."""

import logging
import os
import re
from collections.abc import Iterator
from urllib.parse import unquote, urlsplit

HIDDEN = "[hidden]"
# In each, the group is kept and the rest is hidden.
_SHAPES = [
    re.compile(shape, re.IGNORECASE)
    for shape in (
        r"(with url: )\S+",  # urllib3
        r"((?:/|%2F)(?:display|setup|join|acknowledge|reset(?:/|%2F)key)(?:/|%2F))[^\s/]+",
        r"(\bBearer\s+)\S+",
        r"(\bwhsec_)\S+",
        r"()\b[0-9a-f]{64}\b",  # an API token
    )
]
_SECRET_NAME = re.compile("PASSWORD|SECRET|TOKEN")
_URL_PASSWORD = re.compile("://[^:/]*:(.+)@")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class RedactingFormatter(logging.Formatter):
    """Hides secrets in a message and its traceback, and lets no message forge a line."""

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")
        # Hiding a very short value would garble the log, and so give the value away.
        known = {secret for secret in _configured_secrets() if len(secret) >= 6}
        self._known = sorted(known, key=len, reverse=True)
        # Any part of an Apprise or webhook address may be its credential, even the host. The
        # sign-on provider's are public, and an operator needs them to see why a sign-on failed.
        provider = urlsplit(os.environ.get("SURGEBOARD_OIDC_ISSUER", "")).netloc
        spared = rf"(?!{re.escape(provider)}[/\s'])" if provider else ""
        self._shapes = [re.compile(rf"(://){spared}\S+"), *_SHAPES]

    def formatMessage(self, record: logging.LogRecord) -> str:
        line = self._hide(super().formatMessage(record).rstrip())
        return _CONTROL.sub(lambda found: repr(found[0])[1:-1], line)

    def format(self, record: logging.LogRecord) -> str:
        line, newline, traceback = super().format(record).partition("\n")
        return line + newline + self._hide(traceback)

    def _hide(self, text: str) -> str:
        for secret in self._known:
            text = text.replace(secret, HIDDEN)
        for shape in self._shapes:
            text = shape.sub(rf"\1{HIDDEN}", text)
        return text


def _configured_secrets() -> Iterator[str]:
    for name, value in os.environ.items():
        if _SECRET_NAME.search(name):
            yield value
        elif name.endswith("_URL") and (found := _URL_PASSWORD.search(value)):
            yield from (found[1], unquote(found[1]))
