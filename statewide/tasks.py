from celery import shared_task
from django.utils import timezone

from statewide.endings import watch


@shared_task
def watch_diversions() -> None:
    watch(now=timezone.now())
