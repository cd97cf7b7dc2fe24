from celery import shared_task
from django.utils import timezone

from regional.rollups import roll_up_changes


@shared_task
def roll_up() -> None:
    roll_up_changes(now=timezone.now())
