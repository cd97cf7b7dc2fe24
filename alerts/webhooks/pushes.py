"""A webhook's messages in the outbox."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from uuid import uuid4

from django.db.models import QuerySet

from alerts.models import Delivery, Notice, Push, Webhook
from facilities.db.queueing import queue_on_commit
from facilities.web.api.encoding import encode
from facilities.wording import count_noun

KEPT = 500  # in each webhook's log


def enqueue(webhook: Webhook, changes: Sequence[Mapping[str, object]], now: datetime) -> None:
    """Queue a message with these changes, or a test message if there are none.

    Call it in a transaction that holds the webhook's lock.
    """
    message_id = f"msg_{uuid4().hex}"
    body = {"type": "changes" if changes else "test", "timestamp": now, "data": changes}
    notice = Notice.objects.create(
        key=f"{webhook.channel}:{message_id}",
        subject=count_noun(len(changes), "change") if changes else "Test",
        body=encode(body).decode(),
        created_at=now,
    )
    delivery = Delivery.objects.create(
        notice=notice, channel=webhook.channel, address=str(webhook.pk), next_attempt_at=now
    )
    Push.objects.create(webhook=webhook, delivery=delivery, message_id=message_id, test=not changes)
    done = webhook.pushes.exclude(delivery__state=Delivery.State.WAITING).order_by("-id")
    delete_pushes(done.values_list("delivery__notice", flat=True)[KEPT:])
    queue_on_commit("alerts.tasks.deliver", webhook.channel)


def delete_pushes(notice_ids: Iterable[int]) -> None:
    if ids := list(notice_ids):
        Delivery.objects.filter(notice__in=ids).delete()
        Notice.objects.filter(pk__in=ids).delete()


def undelivered(webhook: Webhook) -> QuerySet[Delivery]:
    return Delivery.objects.filter(push__webhook=webhook).exclude(state=Delivery.State.SENT)


def retry_pushes(webhook: Webhook, deliveries: QuerySet[Delivery], now: datetime) -> int:
    # Without the join: PostgreSQL then checks the state again if the row was sent meanwhile.
    unsent = Delivery.objects.filter(pk__in=deliveries).exclude(state=Delivery.State.SENT)
    tried = unsent.update(state=Delivery.State.WAITING, next_attempt_at=now)
    queue_on_commit("alerts.tasks.deliver", webhook.channel)
    return tried
