"""Celery tasks for polls."""

from celery import shared_task
from django.utils import timezone

from incidents.polls.reminders import chase_due


@shared_task(name="regional.tasks.chase_polls")  # queues, heartbeats and metrics hold this name
def chase_polls() -> None:
    chase_due(now=timezone.now())
