from celery import shared_task
from django.utils import timezone

from hospital import watching


@shared_task
def watch_journal() -> None:
    watching.watch_journal(now=timezone.now())


@shared_task
def watch_clock() -> None:
    watching.watch_clock(now=timezone.now())
