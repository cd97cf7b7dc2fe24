from celery import shared_task
from django.utils import timezone

from surge.reminders import chase


@shared_task
def chase_worksheets() -> None:
    chase(now=timezone.now())
