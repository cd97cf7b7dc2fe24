"""Celery tasks for polls."""

from celery import shared_task
from django.utils import timezone

from incidents.polls.reminders import send_due_reminders


@shared_task(name="regional.tasks.chase_polls")  # queues, heartbeats and metrics hold this name
def chase_polls() -> None:
    send_due_reminders(now=timezone.now())
