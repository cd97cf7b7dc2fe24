"""The Celery task that keeps the demo current."""

from celery import shared_task
from django.utils import timezone

from surgeboard.demo.build import advance_demo


@shared_task
def keep_current() -> None:
    advance_demo(timezone.now())
