"""Queueing Celery tasks after a commit, debounced, without depending on the broker.

A task that is queued here looks in the database for its work, so one run serves every request
made before it started. Time is cut into windows, and each task is sent at most once in each, by
whichever process asks first. A request that finds its window used stays pending until its process
gets a later one. So a lone request goes at once, and the last one of a burst is followed by a run.

A background thread does the sending, so a save never waits for the broker.
"""

import atexit
import logging
import os
import time
from functools import partial
from threading import Condition, Thread

from celery import current_app
from django.db import transaction

logger = logging.getLogger(__name__)

DEBOUNCE_SECONDS = 0.5  # for a task that the Celery app's `debounce_seconds` does not name
PAUSE_SECONDS = 10  # between attempts to reach a broker that is down
EXPIRY_SECONDS = 60
FLUSH_SECONDS = 2  # the longest that an ending process waits for the broker

Call = tuple[str, tuple[str, ...]]  # a task's name and its arguments


def queue_on_commit(task: str, *args: str) -> None:
    """Run a task soon after the transaction commits.

    The sweep finds the same work within a minute, so a broker that is down costs only time.
    """
    transaction.on_commit(partial(_queue, task, args))


def flush() -> None:
    """Send what is pending without waiting for its window, as a process must before it ends."""
    _debouncer.flush()


def _queue(task: str, args: tuple[str, ...]) -> None:
    _debouncer.request((task, args))


class Debouncer:
    """One process's pending tasks, and the thread that sends them."""

    def __init__(self) -> None:
        self._changed = Condition()
        self._pending: dict[Call, None] = {}  # in the order of their requests
        self._not_before: dict[Call, float] = {}  # by the monotonic clock
        self._paused_until: float | None = None  # set from a failure until the next success
        self._sending = self._flushing = False
        self._thread: Thread | None = None

    def request(self, call: Call) -> None:
        with self._changed:
            if call in self._pending:
                return
            self._pending[call] = None
            self._changed.notify_all()
            if self._thread is None:
                thread = Thread(target=self._run, name="queueing", daemon=True)
                try:
                    thread.start()
                except RuntimeError:  # the process is ending, or the next request will try again
                    return
                self._thread = thread

    def flush(self) -> None:
        with self._changed:
            self._flushing = True
            self._changed.notify_all()
            self._changed.wait_for(self.is_idle, FLUSH_SECONDS)
            self._flushing = False

    def is_idle(self) -> bool:
        """Return whether everything is sent that can be sent at this moment."""
        with self._changed:
            return not self._sending and self._next(time.monotonic())[1] != 0

    def _run(self) -> None:
        while True:
            call, forced = self._take()
            try:
                sent, window_left = _send(call, forced=forced)
            except Exception as error:
                self._fail(call, error)
            else:
                self._finish(call, sent, window_left)

    def _next(self, now: float) -> tuple[Call | None, float | None]:
        """Return the pending call that is to go first, and the seconds until it may."""

        def ready_at(call: Call) -> float:
            own = 0 if self._flushing else self._not_before.get(call, 0)
            return max(own, self._paused_until or 0, now)

        call = min(self._pending, key=ready_at, default=None)
        return call, call and ready_at(call) - now

    def _take(self) -> tuple[Call, bool]:
        with self._changed:
            while True:
                call, delay = self._next(time.monotonic())
                if call and not delay:
                    # It is removed before it is sent, so a request made meanwhile gets a new run.
                    del self._pending[call]
                    self._sending = True
                    return call, self._flushing
                self._changed.wait(delay)

    def _finish(self, call: Call, sent: bool, window_left: float) -> None:
        with self._changed:
            now = time.monotonic()
            self._not_before = {each: at for each, at in self._not_before.items() if at > now}
            self._not_before[call] = now + window_left
            if not sent:
                self._pending[call] = None
            self._paused_until, self._sending = None, False
            self._changed.notify_all()

    def _fail(self, call: Call, error: Exception) -> None:
        if self._paused_until is None:
            logger.warning("Could not queue %s, and will try again: %s", call[0], error)
        with self._changed:
            self._pending[call] = None
            self._paused_until, self._sending = time.monotonic() + PAUSE_SECONDS, False
            self._changed.notify_all()


def _send(call: Call, *, forced: bool) -> tuple[bool, float]:
    """Send a task unless another process has used this window.

    Return whether it was sent, and the seconds that are left of the window.
    """
    task, args = call
    windows: dict[str, float] = getattr(current_app.conf, "debounce_seconds", {})
    seconds = windows.get(task, DEBOUNCE_SECONDS)
    with current_app.producer_or_acquire() as producer:
        producer.connection.ensure_connection(max_retries=0)
        # The window's number is in the key, so a clock that is set back meets no key in its way.
        window, elapsed = divmod(time.time(), seconds)
        key = ":".join(["surgeboard.debounce", task, *args, f"{window:.0f}"])
        # The memory broker has no client, and serves only one process.
        redis = getattr(producer.channel, "client", None)
        ours = forced or redis is None or bool(redis.set(key, 1, nx=True, px=int(1000 * seconds)))
        if ours:
            current_app.send_task(
                task, args, producer=producer, retry=False, expires=EXPIRY_SECONDS
            )
    return ours, seconds - elapsed


def _reset_after_fork() -> None:
    """Replace the debouncer after a fork.

    A forked process inherits no threads, and its parent sends what was pending.
    """
    global _debouncer
    _debouncer = Debouncer()


_debouncer = Debouncer()
atexit.register(flush)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_after_fork)
