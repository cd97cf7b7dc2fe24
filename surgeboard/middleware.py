"""Middleware for cache and isolation headers, and for limits on requests' size and rate."""

import logging
import time
from collections.abc import Callable, Hashable, Mapping

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from facilities.web import request_limits
from sheets.limits import MAX_BYTES
from surgeboard.rate_limits import TokenBucketLimiter

logger = logging.getLogger(__name__)

Handler = Callable[[HttpRequest], HttpResponse]

UNUSED_FEATURES = "camera=(), geolocation=(), microphone=(), payment=(), usb=()"


def no_store_middleware(get_response: Handler) -> Handler:
    """Keep a proxy or the Back button from showing old figures as current."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    return middleware


def isolation_headers_middleware(get_response: Handler) -> Handler:
    """Keep other sites from embedding an answer, and pages from using the device."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Cross-Origin-Resource-Policy"] = "same-origin"
        response["Permissions-Policy"] = UNUSED_FEATURES
        return response

    return middleware


class LimitsMiddleware:
    """Refuses requests that are too large or too frequent, and logs each 403.

    It comes before the CSRF check, which reads the body.
    """

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response
        self.rate: int = settings.REQUESTS_PER_MINUTE
        self.allowances = TokenBucketLimiter(self.rate)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if response.status_code == 403:
            who = request.user.get_username() or request.META.get("REMOTE_USER", "someone unnamed")
            logger.warning("Refused %s %s to %s", request.method, request.path, who)
        return response

    def process_view(
        self, request: HttpRequest, view: Handler, args: object, kwargs: Mapping[str, object]
    ) -> HttpResponse | None:
        if limit := _exceeded_size(request):
            return _refuse(request, 413, "Too large", f"A request may be at most {limit:,} bytes.")
        caller = rate_limit_key(request, view, kwargs) if self.rate else None
        if caller and (wait := self.allowances.spend(caller, time.monotonic())):
            said = f"The limit is {self.rate:,} requests a minute. Try again in a moment."
            return too_many_requests(request, said, wait)
        try:
            request_limits.check_query(request)
            # The API's parser checks its bodies, and an upload's page reads and bounds its own.
            if not _is_api(request) and not _is_upload(request):
                request_limits.check_form(request)
        except request_limits.OutOfBoundsError as error:
            return _refuse(request, 400, "Too large", str(error))
        return None


def _exceeded_size(request: HttpRequest) -> int | None:
    limit: int = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    try:
        length = int(request.META.get("CONTENT_LENGTH") or 0)
    except ValueError:
        return None  # Django reads none of such a body
    if length > limit and _is_upload(request):
        if SESSION_KEY in request.session:
            return None  # the page has its own limit, and its own advice
        limit += MAX_BYTES  # a login that expired while a file was chosen
    return limit if length > limit else None


def rate_limit_key(request: HttpRequest, view: Handler, kwargs: Mapping[str, object]) -> Hashable:
    """Return the key for rate limits: a token, a person or a link.

    It is never an IP address, which a whole hospital shares.
    """
    if _is_api(request):
        sent = request.META.get("HTTP_AUTHORIZATION", "").split()
        if len(sent) == 2 and sent[0].lower() == "bearer":
            return "token", hash(sent[1])
    elif not getattr(view, "login_required", True):
        # Logging in has a throttle of its own, and a health check must always be answered.
        link = kwargs.get("key") or kwargs.get("signed")
        return ("link", hash(link)) if link else None
    person = request.session.get(SESSION_KEY)
    return ("person", person) if person else None


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def _is_upload(request: HttpRequest) -> bool:
    return request.resolver_match is not None and request.resolver_match.url_name == "imports"


def too_many_requests(request: HttpRequest, said: str, wait: int) -> HttpResponse:
    response = _refuse(request, 429, "Too many requests", said)
    response["Retry-After"] = wait
    return response


def _refuse(request: HttpRequest, status: int, title: str, said: str) -> HttpResponse:
    if _is_api(request):
        return JsonResponse({"detail": said}, status=status)
    context = {"title": title, "said": said, "saving": request.method == "POST"}
    # Without the request, whose person and inbox would be read from the database.
    return HttpResponse(render_to_string("refused.html", context), status=status)
