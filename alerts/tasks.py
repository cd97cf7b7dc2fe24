from celery import shared_task
from django.utils import timezone

from alerts import lanes, outbox
from alerts.models import EMAIL, WEBHOOK
from alerts.webhooks.following import follow_journal
from facilities.queueing import queue_on_commit


@shared_task
def deliver(channel: str) -> None:
    if channel == EMAIL:
        outbox.deliver(channel, timezone.now)
    elif channel.startswith(WEBHOOK):
        lanes.start(channel, lambda: _push(channel))
    else:
        lanes.start(channel, lambda: outbox.deliver(channel, timezone.now))


@shared_task
def deliver_due() -> None:
    for channel in outbox.channels_with_work(timezone.now()):
        queue_on_commit("alerts.tasks.deliver", channel)


@shared_task
def feed_webhooks() -> None:
    follow_journal(now=timezone.now())


def _push(channel: str) -> None:
    outbox.deliver(channel, timezone.now)
    queue_on_commit("alerts.tasks.feed_webhooks")  # changes may have waited behind that message
