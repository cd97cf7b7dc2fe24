"""Celery tasks that deliver messages and feed webhooks."""

import time

from celery import shared_task
from celery.signals import worker_process_shutdown, worker_shutdown
from django.utils import timezone

from alerts import channel_threads, outbox
from alerts.models import EMAIL, WEBHOOK
from alerts.webhooks.journal_consumer import consume_journal
from facilities.db.queueing import queue_on_commit

# A stopping worker waits for its tasks, and is killed if that takes long. So a task sends a
# backlog of mail for only this long, and leaves the rest to the next.
TURN_SECONDS = 5


@shared_task
def deliver(channel: str) -> None:
    if channel != EMAIL:
        channel_threads.start(channel, lambda: _deliver_in_thread(channel))
    elif deliver.request.called_directly:
        outbox.deliver(channel, timezone.now)
    else:
        ends = time.monotonic() + TURN_SECONDS
        if outbox.deliver(channel, timezone.now, lambda: time.monotonic() > ends):
            queue_on_commit("alerts.tasks.deliver", channel)


@shared_task
def deliver_due() -> None:
    for channel in outbox.channels_with_work(timezone.now()):
        queue_on_commit("alerts.tasks.deliver", channel)


@shared_task
def feed_webhooks() -> None:
    consume_journal(now=timezone.now())


@worker_shutdown.connect
@worker_process_shutdown.connect
def _finish_sending(**details: object) -> None:
    """Wait for the sends under way when a worker stops.

    A prefork worker's child ends with `os._exit`, which waits for no thread.
    """
    channel_threads.finish()


def _deliver_in_thread(channel: str) -> None:
    stopped = outbox.deliver(channel, timezone.now, channel_threads.stopping.is_set)
    if channel.startswith(WEBHOOK) and not stopped:
        queue_on_commit("alerts.tasks.feed_webhooks")  # changes may have waited behind that message
