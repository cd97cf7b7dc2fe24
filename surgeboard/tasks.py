"""The sweep, and the signal handlers that every task runs between."""

import logging
from contextlib import ExitStack
from typing import Any

from celery import current_app, shared_task
from celery.signals import (
    task_failure,
    task_postrun,
    task_prerun,
    task_success,
    worker_process_shutdown,
)
from django.db import close_old_connections, connection
from django.utils import timezone

from facilities import fault_isolation
from facilities.db import locks, queueing
from facilities.db.timeouts import database_timeouts
from facilities.models import Facility
from surgeboard.clock_repair import repair_if_set_back
from surgeboard.monitoring import heartbeats

logger = logging.getLogger(__name__)

# In seconds. A worker that freezes in a transaction loses its locks after `idle_transaction`.
TIMEOUTS = {"lock": 10, "statement": 300, "idle_transaction": 60}
# Followers also run after reports. Those runs are not recorded, which would cost a write each.
_SWEPT = "swept"


@shared_task
def sweep() -> None:
    """Start each of the minute's jobs apart, so that one that fails holds up no other."""
    try:
        repair_if_set_back(now=timezone.now())
        repaired = True
    except Exception:
        logger.exception("Could not repair what a fast clock left, so the next sweep will")
        repaired = False
    for name in heartbeats.swept_tasks():
        current_app.send_task(name, expires=60, priority=0, headers={_SWEPT: True})
    if repaired:
        heartbeats.record_success(task=heartbeats.SWEEP, now=timezone.now())


@shared_task
def watch_locks() -> None:
    """Find each hospital whose row stays locked, even if no job has anything to do for it."""
    hospitals = Facility.objects.filter(pk__in=locks.locked_facility_ids()).only("name")
    fault_isolation.run_isolated("watch_locks", hospitals, lambda some: None, lock=True)


@task_prerun.connect
@task_postrun.connect
def _close_old_connections(task: Any, **details: object) -> None:
    """Treat a task as Django treats a request: keep the connection unless it is old or broken.

    This also has the connection checked before its next use, in case the database has restarted.
    """
    if not (task.request.is_eager or connection.in_atomic_block):  # else it is the caller's
        close_old_connections()


@worker_process_shutdown.connect
def _send_pending_tasks(**details: object) -> None:
    """Send the debounced tasks that are still pending when a worker's child stops.

    A prefork worker's child ends with `os._exit`, which skips the flush at exit.
    """
    queueing.flush()


@task_prerun.connect
def _set_timeouts(task: Any, **details: object) -> None:
    task.request.timeouts = ExitStack()
    task.request.timeouts.enter_context(database_timeouts(**TIMEOUTS))


@task_postrun.connect
def _end_timeouts(task: Any, **details: object) -> None:
    task.request.timeouts.close()


@task_success.connect
def _succeeded(sender: Any, **details: object) -> None:
    if sender.request.get(_SWEPT):
        heartbeats.record_success(task=sender.name, now=timezone.now())


@task_failure.connect
def _failed(sender: Any, exception: BaseException, **details: object) -> None:
    if sender.request.get(_SWEPT) or sender.name == heartbeats.SWEEP:
        heartbeats.record_failure(task=sender.name, error=exception, now=timezone.now())
