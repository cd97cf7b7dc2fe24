"""The Celery task that sends reminders of expiring patient accommodations."""

from celery import shared_task
from django.utils import timezone

from surgeplan.services.accommodations import send_expiry_reminders


@shared_task
def watch_accommodations() -> None:
    send_expiry_reminders(now=timezone.now())
