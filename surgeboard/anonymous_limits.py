"""Middleware that limits the rate of callers who have no login, token or link."""

import time
from collections.abc import Mapping

from allauth.account.adapter import get_adapter
from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import get_token

from surgeboard.middleware import Handler, rate_limit_key, too_many_requests
from surgeboard.rate_limits import TokenBucketLimiter

NEVER_LIMITED = ("/healthz", "/metrics")
PER_BROWSER = 60  # requests a minute, once its address has used up its limit
# The status that answers an unknown token or link, by the kind of caller.
UNRECOGNIZED = {"token": 401, "link": 404}
BUSY = "Too many requests with no login have come from this address. Try again in a moment."


class AnonymousLimitsMiddleware:
    """Rate-limits anonymous requests by IP address.

    A whole hospital shares one address, so that limit alone never shuts anyone out.

    A login, a token and a link that work are not counted, and a browser that keeps cookies has a
    small allowance of its own to log in with.
    """

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response
        self.rate: int = settings.ANONYMOUS_REQUESTS_PER_MINUTE
        self.addresses, self.browsers = (
            TokenBucketLimiter(self.rate),
            TokenBucketLimiter(PER_BROWSER),
        )

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        # A made-up token or link shows only once it has been looked up.
        if response.status_code == vars(request).get("status_if_unrecognized"):
            return self._count(request) or response
        return response

    def process_view(
        self, request: HttpRequest, view: Handler, args: object, kwargs: Mapping[str, object]
    ) -> HttpResponse | None:
        if not self.rate or request.path in NEVER_LIMITED:
            return None
        if isinstance(caller := rate_limit_key(request, view, kwargs), tuple):
            vars(request)["status_if_unrecognized"] = UNRECOGNIZED.get(caller[0])
            return None
        return None if SESSION_KEY in request.session else self._count(request)

    def _count(self, request: HttpRequest) -> HttpResponse | None:
        now = time.monotonic()
        wait = self.addresses.spend(get_adapter().get_client_ip(request), now)
        if wait and (browser := request.COOKIES.get(settings.CSRF_COOKIE_NAME)):
            wait = self.browsers.spend(hash(browser), now)
        elif wait:
            get_token(request)  # which sets that cookie, so a browser's next try gets through
        return too_many_requests(request, BUSY, wait) if wait else None
