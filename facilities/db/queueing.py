"""Handing work to Celery without depending on it."""

import logging
import os
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache, partial

from celery import Task, current_app
from celery.signals import task_prerun
from django.db import transaction

logger = logging.getLogger(__name__)

PAUSE_SECONDS = 10
EXPIRY_SECONDS = 60
WAIT_SECONDS = 0.25  # the longest that a save waits for the broker
_paused_until = 0.0
_hung = False  # a send has outlasted that wait, and none has succeeded since
_unsent: set[tuple[str, ...]] = set()  # handed to the sending thread, which has yet to start on it
_merging = False
_waiting: dict[tuple[str, ...], float] = {}  # by task and arguments: when it expires


def queue_on_commit(task: str, *args: str) -> None:
    """Run a task soon after the transaction commits.

    The sweep finds the same work within a minute, so a broker that is down costs only time.
    """
    transaction.on_commit(partial(_queue, task, args))


@contextmanager
def merging_repeats() -> Iterator[None]:
    """For a worker in this process: do not queue a task that is still waiting to start.

    That worker takes every task into one line, where none expires. Reports that come faster than
    it works would grow the line without end, with the reminders at the back.
    """
    global _merging

    def started(task: "Task[..., object]", args: Sequence[str], **details: object) -> None:
        _waiting.pop((task.name, *args), None)

    task_prerun.connect(started)
    _merging = True
    try:
        yield
    finally:
        _merging = False
        task_prerun.disconnect(started)
        _waiting.clear()


def _queue(task: str, args: tuple[str, ...]) -> None:
    """Send from another thread, so that a broker that hangs holds up one save briefly."""
    global _hung
    now, key = time.monotonic(), (task, *args)
    if now < _paused_until or now < _waiting.get(key, 0) or key in _unsent:
        return
    _unsent.add(key)
    try:
        sending = _sender().submit(_send, task, args)
    except RuntimeError:  # the process is ending
        _unsent.discard(key)
        return
    if not _hung and wait([sending], WAIT_SECONDS).not_done:
        _hung = True


@cache
def _sender() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, thread_name_prefix="queueing")


def _forget_sender() -> None:
    """A forked process inherits no threads."""
    _sender.cache_clear()
    _unsent.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_sender)


def _send(task: str, args: tuple[str, ...]) -> None:
    global _hung, _paused_until
    now, key = time.monotonic(), (task, *args)
    _unsent.discard(key)
    if now < _paused_until:
        return
    if _merging:
        _waiting[key] = now + EXPIRY_SECONDS  # before it is sent, since it may start at once
    try:
        with current_app.producer_or_acquire() as producer:
            producer.connection.ensure_connection(max_retries=0)
            current_app.send_task(
                task, args, producer=producer, retry=False, expires=EXPIRY_SECONDS
            )
    except Exception as error:
        _waiting.pop(key, None)
        _paused_until = time.monotonic() + PAUSE_SECONDS  # or each report would log a warning
        logger.warning("Could not queue %s, so it waits for the sweep: %s", task, error)
    else:
        _hung = False
