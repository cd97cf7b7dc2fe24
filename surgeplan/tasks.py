from celery import shared_task
from django.utils import timezone

from surgeplan.services.accommodations import watch_terms


@shared_task
def watch_accommodations() -> None:
    watch_terms(now=timezone.now())
