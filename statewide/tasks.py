"""The Celery task that handles diversions that are ending."""

from celery import shared_task
from django.utils import timezone

from statewide.diversion_expiry import process_ending_diversions


@shared_task
def watch_diversions() -> None:
    process_ending_diversions(now=timezone.now())
