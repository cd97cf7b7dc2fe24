"""Celery tasks for uploads."""

from celery import shared_task
from django.utils import timezone

from exchange.uploads.jobs import run_waiting
from exchange.uploads.services import forget_old
from facilities.db.timeouts import database_timeouts


@shared_task(name="regional.tasks.run_uploads")  # queues, heartbeats and metrics hold this name
def run_uploads() -> None:
    forget_old(now=timezone.now())
    # An importer may work on a large file for minutes between two statements.
    with database_timeouts(statement=0, idle_transaction=900):
        run_waiting()
