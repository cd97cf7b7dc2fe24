from typing import Any

from celery import current_app, shared_task
from celery.signals import task_failure, task_success
from django.utils import timezone

from surgeboard.monitoring import heartbeats

# Followers also run after every report. Those runs are not recorded, which would cost a write each.
_SWEPT = "swept"


@shared_task
def sweep() -> None:
    """Start each of the minute's jobs apart, so that one that fails holds up no other."""
    for name in heartbeats.swept_tasks():
        current_app.send_task(name, expires=60, priority=0, headers={_SWEPT: True})
    heartbeats.record_success(task=heartbeats.SWEEP, now=timezone.now())


@task_success.connect
def _succeeded(sender: Any, **details: object) -> None:
    if sender.request.get(_SWEPT):
        heartbeats.record_success(task=sender.name, now=timezone.now())


@task_failure.connect
def _failed(sender: Any, exception: BaseException, **details: object) -> None:
    if sender.request.get(_SWEPT) or sender.name == heartbeats.SWEEP:
        heartbeats.record_failure(task=sender.name, error=exception, now=timezone.now())
