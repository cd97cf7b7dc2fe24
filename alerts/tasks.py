from celery import shared_task
from django.utils import timezone

from alerts import lanes, outbox
from alerts.models import EMAIL
from facilities.queueing import queue_on_commit


@shared_task
def deliver(channel: str) -> None:
    if channel == EMAIL:
        outbox.deliver(channel, timezone.now)
    else:
        lanes.start(channel, lambda: outbox.deliver(channel, timezone.now))


@shared_task
def deliver_due() -> None:
    for channel in outbox.channels_with_work(timezone.now()):
        queue_on_commit("alerts.tasks.deliver", channel)
