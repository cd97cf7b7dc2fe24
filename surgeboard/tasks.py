from celery import current_app, shared_task
from django.conf import settings


@shared_task
def sweep() -> None:
    """Start each of the minute's jobs apart, so that one that fails holds up no other."""
    for name in (*settings.SWEEP_TASKS, *settings.JOURNAL_FOLLOWERS):
        current_app.send_task(name, expires=60)
