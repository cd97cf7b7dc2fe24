"""Celery tasks for uploads."""

from celery import shared_task
from django.utils import timezone

from exchange.uploads.jobs import process_waiting_uploads
from exchange.uploads.services import purge_old_uploads
from facilities.db.timeouts import database_timeouts


@shared_task(name="regional.tasks.run_uploads")  # queues, heartbeats and metrics hold this name
def run_uploads() -> None:
    purge_old_uploads(now=timezone.now())
    # An importer may work on a large file for minutes between two statements.
    with database_timeouts(statement=0, idle_transaction=900):
        process_waiting_uploads()
