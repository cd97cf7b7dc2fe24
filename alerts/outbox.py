"""Emptying the outbox: claim with a lease, send, then mark as sent or try again later."""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from django.db import transaction
from django.db.models import Q, QuerySet

from alerts import leases
from alerts.channels import AbandonedError, DeferredError, RefusedError, open_channel
from alerts.leases import LEASE
from alerts.models import Delivery, Notice
from facilities import journal
from facilities.outages import outlast_outage

logger = logging.getLogger(__name__)

FIRST_RETRY = timedelta(seconds=15)
LONGEST_RETRY = timedelta(minutes=5)
# A channel that is down is tried for as long as it takes. A refused message is not.
MOST_REFUSALS = 12


def channels_with_work(now: datetime) -> list[str]:
    due = _waiting().filter(next_attempt_at__lte=now)
    return list(due.values_list("channel", flat=True).distinct())


def deliver(channel: str, clock: Callable[[], datetime]) -> None:
    """Send all that is due on one channel, until none is left or the channel is found down."""
    # Slow failures could otherwise fall due again in turn, and keep the rest waiting for ever.
    deferred: list[int] = []
    with open_channel(channel) as send:
        while delivery := _claim(channel, clock(), deferred):
            with leases.kept(delivery):
                try:
                    send(delivery)
                except RefusedError as error:
                    last = delivery.attempts >= MOST_REFUSALS
                    _put_back(delivery, error, clock(), give_up=last)
                except AbandonedError as error:
                    _put_back(delivery, error, clock(), give_up=True)
                except DeferredError as error:
                    deferred.append(delivery.pk)
                    _put_back(delivery, error, clock(), give_up=False)
                except Exception as error:
                    _put_back(delivery, error, clock(), give_up=False)
                    return
                else:
                    # The message has gone. Unless that is stored, it will go again.
                    outlast_outage(partial(_mark_sent, delivery, clock()))


def retry_delay(attempts: int) -> timedelta:
    return min(FIRST_RETRY * (1 << min(attempts - 1, 16)), LONGEST_RETRY)


def _waiting() -> QuerySet[Delivery]:
    return Delivery.objects.filter(state=Delivery.State.WAITING)


@transaction.atomic
def _claim(channel: str, now: datetime, apart_from: list[int]) -> Delivery | None:
    """Lease the channel's next message.

    A channel has one sender at a time, so one that hangs ties up one worker and no more. The
    sender at work goes on to any message that another found it could not claim.
    """
    journal.take_turn(f"outbox:{channel}")
    waiting = _waiting().filter(channel=channel)
    # On SQLite a long write can keep a renewal waiting, but there the sender is in this process.
    at_work = Q(leased_until__gt=now) | Q(pk__in=leases.in_hand(), leased_until__isnull=False)
    if waiting.filter(at_work).exists():
        return None
    due = waiting.filter(next_attempt_at__lte=now).exclude(pk__in=apart_from)
    due = due.select_related("notice", "acknowledgment").order_by("next_attempt_at", "id")
    # Critical alerts first. One ordering for both would sort the whole backlog for each message.
    delivery = due.filter(acknowledgment__isnull=False).first() or due.first()
    if delivery:
        delivery.leased_until = now + LEASE
        delivery.attempts += 1
        delivery.save(update_fields=["leased_until", "attempts"])
    return delivery


@transaction.atomic
def _mark_sent(delivery: Delivery, now: datetime) -> None:
    Delivery.objects.filter(pk=delivery.pk).update(
        state=Delivery.State.SENT, sent_at=now, leased_until=None, last_error=""
    )
    _erase_secret(delivery.notice)


@transaction.atomic
def _put_back(delivery: Delivery, error: Exception, now: datetime, *, give_up: bool) -> None:
    cause = f"{type(error).__name__}: {error}".replace("\0", "")[:500]
    logger.warning("Message %s did not go out by %s. %s", delivery.pk, delivery.channel, cause)
    # The attempt number keeps a sender whose lease ran out from undoing its successor's work.
    _waiting().filter(pk=delivery.pk, attempts=delivery.attempts).update(
        state=Delivery.State.FAILED if give_up else Delivery.State.WAITING,
        next_attempt_at=now + retry_delay(1 if delivery.acknowledgment_id else delivery.attempts),
        leased_until=None,
        last_error=cause,
    )
    _erase_secret(delivery.notice)


def _erase_secret(notice: Notice) -> None:
    if notice.secret and not _waiting().filter(notice=notice).exists():
        Notice.objects.filter(pk=notice.pk).update(body="")
