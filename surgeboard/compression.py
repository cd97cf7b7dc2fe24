"""Gzip compression of pages, API answers, text downloads and static files."""

import re
import secrets
from gzip import GzipFile
from io import BytesIO

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.utils.cache import patch_vary_headers

SMALLEST = 500  # bytes; a shorter answer fits one packet anyway
LARGE = 200_000  # bytes; a longer answer is compressed at the fastest level

_TEXT = re.compile(r"text/|[^;]*(json|xml|javascript|openapi)\s*(;|$)")
_ACCEPTED = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))")
# Among these pages are those that show an authenticator's key and recovery codes.
_SECRET_PAGES = "/accounts/"
# The field of `facilities/_link.html`, which shows a token, a private link or a webhook's secret.
_SECRET_FIELD = b'id="secret"'


class CompressionMiddleware(GZipMiddleware):
    """Django's middleware, limited to text that holds no secret, and leaving ETags as they are.

    The length of a compressed page can betray a secret that stands beside text which an attacker
    chose (BREACH). Django pads the length at random, and masks the CSRF token. Padding only
    slows such an attack, so a page that shows a secret is not compressed, and nor is the answer to
    a POST, which may hold a new one.

    Django would weaken the ETag. A client that compares tags would then see one tag on a 200 and
    another on a 304, and WhiteNoise would not recognize its own.
    """

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if not _is_compressible(request, response):
            return response
        patch_vary_headers(response, ["Accept-Encoding"])
        if not _ACCEPTED.search(request.META.get("HTTP_ACCEPT_ENCODING", "")):
            return response
        etag = response.get("ETag")
        if isinstance(response, HttpResponse) and len(response.content) > LARGE:
            self._compress_quickly(response)
        else:
            response = super().process_response(request, response)
        if etag:
            response["ETag"] = etag
        del response["Accept-Ranges"]  # a range would be of the uncompressed file
        return response

    def _compress_quickly(self, response: HttpResponse) -> None:
        """Compress as Django does, whose level cannot be set."""
        buffer, padding = BytesIO(), "a" * secrets.randbelow(self.max_random_bytes)
        with GzipFile(padding, "wb", compresslevel=1, fileobj=buffer, mtime=0) as file:
            file.write(response.content)
        response.content = buffer.getvalue()
        response["Content-Length"] = len(response.content)
        response["Content-Encoding"] = "gzip"


def _is_compressible(request: HttpRequest, response: HttpResponseBase) -> bool:
    if request.method != "GET" or response.status_code != 200:
        return False
    if isinstance(response, HttpResponse):
        content = response.content
        if len(content) < SMALLEST or _SECRET_FIELD in content:
            return False
    return (
        _TEXT.match(response.get("Content-Type", "")) is not None
        and not response.has_header("Content-Encoding")
        and not request.path_info.startswith(_SECRET_PAGES)
    )
