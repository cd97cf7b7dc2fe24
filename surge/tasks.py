"""The Celery task that sends reminders of missing worksheets."""

from celery import shared_task
from django.utils import timezone

from surge.reminders import send_due_reminders


@shared_task
def chase_worksheets() -> None:
    send_due_reminders(now=timezone.now())
