"""Making requests through the whole WSGI application, with no network or test client."""

import gzip
import time
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

import orjson
from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.test import Client, RequestFactory

from benchmarks import country
from facilities.models import Person

_CSRF = "x" * 32
_GZIP = {"Accept-Encoding": "gzip"}


class Answer(NamedTuple):
    status: int
    etag: str
    body: bytes
    seconds: float

    @property
    def text(self) -> str:
        compressed = self.body.startswith(b"\x1f\x8b")
        return (gzip.decompress(self.body) if compressed else self.body).decode()


class Caller:
    """One person's browser and API token. The address says which of them asks."""

    def __init__(self, application: WSGIHandler, username: str) -> None:
        self._application = application
        browser = Client()
        browser.force_login(Person.objects.get(username=username))
        browser.cookies[settings.CSRF_COOKIE_NAME] = _CSRF
        self._pages = RequestFactory(
            SERVER_NAME="localhost", headers={**_GZIP, "X-CSRFToken": _CSRF}
        )
        self._pages.cookies = browser.cookies
        bearer = {**_GZIP, "Authorization": f"Bearer {country.token(username)}"}
        self._api = RequestFactory(SERVER_NAME="localhost", headers=bearer)

    def get(self, address: str, *, refreshing: str | None = None) -> Answer:
        """`refreshing` is the ETag that an open page or a feed holds."""
        headers = {} if refreshing is None else {"HX-Request": "true", "If-None-Match": refreshing}
        factory = self._api if address.startswith("/api/") else self._pages
        return self._send(factory.get(address, headers=headers).environ)

    def post(self, address: str, values: Mapping[str, object]) -> Answer:
        if address.startswith("/api/"):
            request = self._api.post(address, orjson.dumps(values), "application/json")
        else:
            form = "application/x-www-form-urlencoded"
            request = self._pages.post(address, urlencode(values, doseq=True), form)
        return self._send(request.environ)

    def _send(self, environ: dict[str, Any]) -> Answer:
        began = time.perf_counter()
        response: Any = self._application(environ, lambda *started: None)  # type: ignore[arg-type]
        body = b"".join(response)
        response.close()
        seconds = time.perf_counter() - began
        if response.status_code >= 400:
            raise RuntimeError(f"{environ['PATH_INFO']} answered {response.status_code}.")
        return Answer(response.status_code, response.get("ETag", ""), body, seconds)
