"""Middleware that keeps logins, which are slow by design, from taking every thread."""

import threading
import time
from collections import OrderedDict
from collections.abc import Mapping

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from facilities.logins.throttle import is_known_browser
from surgeboard.middleware import Handler, too_many_requests
from surgeboard.rate_limits import TokenBucketLimiter

LOGIN = "account_login"
# By route name: those that hash a password when posted, and those that wait for a provider.
HASHING = (
    *(LOGIN, "account_reauthenticate"),
    *("account_change_password", "account_reset_password_from_key"),
)
SINGLE_SIGN_ON = ("sso", "sso_callback")

CROWD_PER_MINUTE = 60  # let in beyond the threads, while passwords are proving right
FAILURES_PER_MINUTE = 20  # in new browsers, with tries turned away. More is a flood.
FLOOD_SECONDS = 30
FLOOD_THREADS = 2  # for new browsers, which leaves the rest to known ones
MOST_NAMES = 50_000
RETRY_SECONDS = 3
BUSY = "Many logins are being tried just now. Wait a few seconds, and try again."


class LoginGate:
    """Decides which logins get a thread. It never makes one wait, since waiting holds a thread.

    During a flood it greylists: a new browser's first try at a name is turned away unchecked,
    and its second is let in. That costs a person one more try, and treats real and made-up names
    alike. It does not go by address, which a flood may share with a whole hospital.

    `name` is the username typed at the login page, and None at the other slow routes.
    """

    def __init__(self, threads: int) -> None:
        self._threads, self._in_use = threads, 0
        self._failures = TokenBucketLimiter(FAILURES_PER_MINUTE)
        self._crowd, self._last_was_right = TokenBucketLimiter(CROWD_PER_MINUTE), True
        self._flooded_until = float("-inf")
        self._vindicated = 0  # names that were counted as failures, and then logged in
        self._greylist: OrderedDict[int, None] = OrderedDict()
        self._lock = threading.Lock()

    def enter(self, *, known: bool, name: str | None, now: float) -> bool:
        """Take a thread if this login may have one. `leave` gives it back."""
        with self._lock:
            flooded = now < self._flooded_until
            suspect = flooded and not known
            full = self._in_use >= (FLOOD_THREADS if suspect else self._threads)
            if full and not flooded and name is not None and self._last_was_right:
                full = bool(self._crowd.spend(None, now))  # as when a shift begins
            if (suspect or full) and not known and name is not None and self._is_first_try(name):
                if self._vindicated:  # or real people's first tries would keep a flood going
                    self._vindicated -= 1
                else:
                    self._count_failure(now)
                return False
            if not full:
                self._in_use += 1
            return not full

    def leave(self, *, known: bool, name: str | None, logged_in: bool, now: float) -> None:
        with self._lock:
            self._in_use -= 1
            if name is None:
                return
            self._last_was_right = logged_in
            if logged_in and _key(name) in self._greylist:
                del self._greylist[_key(name)]
                self._vindicated = min(self._vindicated + 1, FAILURES_PER_MINUTE)
            elif not logged_in and not known:
                self._count_failure(now)

    def _count_failure(self, now: float) -> None:
        if self._failures.spend(None, now):
            self._flooded_until = now + FLOOD_SECONDS

    def _is_first_try(self, name: str) -> bool:
        if (key := _key(name)) in self._greylist:
            return False
        self._greylist[key] = None
        if len(self._greylist) > MOST_NAMES:
            self._greylist.popitem(last=False)
        return True


def _key(name: str) -> int:
    return hash(name.strip().lower())  # people type their password into the name field


class LoginLimitsMiddleware:
    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response
        self.gate = LoginGate(settings.LOGIN_THREADS)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        logged_in = False
        try:
            response = self.get_response(request)
            logged_in = response.status_code == 302
            return response
        finally:
            if login := vars(request).get("login_at_gate"):
                self.gate.leave(**login, logged_in=logged_in, now=time.monotonic())

    def process_view(
        self, request: HttpRequest, view: Handler, args: object, kwargs: Mapping[str, object]
    ) -> HttpResponse | None:
        route = request.resolver_match and request.resolver_match.url_name
        if not (route in SINGLE_SIGN_ON or (route in HASHING and request.method == "POST")):
            return None
        known = is_known_browser(request)
        name = request.POST.get("login", "") if route == LOGIN else None
        if not self.gate.enter(known=known, name=name, now=time.monotonic()):
            return too_many_requests(request, BUSY, RETRY_SECONDS)
        vars(request)["login_at_gate"] = {"known": known, "name": name}
        return None
