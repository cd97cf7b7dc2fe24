"""Request limits from the environment, and a token bucket rate limiter."""

import math
import os
import threading
from collections import OrderedDict
from collections.abc import Hashable

from django.core.exceptions import ImproperlyConfigured


def limit_from(name: str, default: int, *, least: int, may_be_off: bool = False) -> int:
    """Read a limit from the environment, refusing one so low that ordinary pages would fail."""
    given = os.environ.get(name, "").strip() or str(default)
    if given.isdecimal() and (int(given) >= least or (may_be_off and int(given) == 0)):
        return int(given)
    off = ", or 0 for no limit" if may_be_off else ""
    raise ImproperlyConfigured(f"{name} must be a whole number from {least} up{off}, not {given}")


class TokenBucketLimiter:
    """A token bucket for each caller, which holds a minute's requests and refills evenly.

    The buckets are in this process's memory, so that no outage can stop a report here.
    """

    def __init__(self, per_minute: int, most_callers: int = 20_000) -> None:
        self._per_minute = per_minute
        self._most_callers = most_callers
        self._left: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()
        self._lock = threading.Lock()

    def spend(self, caller: Hashable, now: float) -> int:
        """Take one request and return 0, or return the seconds until there is one to take."""
        with self._lock:
            left, then = self._left.pop(caller, (self._per_minute, now))
            left = min(self._per_minute, left + max(0, now - then) * self._per_minute / 60)
            self._left[caller] = (left - 1 if left >= 1 else left, now)
            if len(self._left) > self._most_callers:
                self._left.popitem(last=False)
        return 0 if left >= 1 else math.ceil((1 - left) * 60 / self._per_minute)
