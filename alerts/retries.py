"""The retry policy: whether a failure counts against a message, and when to try it again."""

from datetime import datetime, timedelta
from typing import NamedTuple

from alerts.channels import AbandonedError, DeferredError, RefusedError, UnconfirmedError
from alerts.models import APPRISE, EMAIL, WEBHOOK, Delivery, Priority
from facilities.db.outages import OUTAGES

FIRST_RETRY = timedelta(seconds=15)
LONGEST_URGENT_RETRY = timedelta(minutes=1)
LONGEST_RETRY = timedelta(minutes=5)


class RetryLimits(NamedTuple):
    refusals: int
    unconfirmed: int  # tries that got no answer, each of which may have arrived
    paging: timedelta  # how long an Apprise address is tried, whatever the cause


ROUTINE = RetryLimits(refusals=12, unconfirmed=4, paging=timedelta(days=1))
LIMITS = {
    Priority.CRITICAL: RetryLimits(refusals=300, unconfirmed=8, paging=timedelta(days=3)),
    Priority.URGENT: RetryLimits(refusals=48, unconfirmed=6, paging=timedelta(days=2)),
}


class RetryDecision(NamedTuple):
    pause: timedelta
    counts: bool = False  # toward this message's limit of refusals
    give_up: bool = False


def is_outage(error: Exception) -> bool:
    """Return whether the error says that the channel is down, whatever the message."""
    return isinstance(error, (OSError, *OUTAGES))


def retry_delay(attempts: int) -> timedelta:
    return min(FIRST_RETRY * (1 << min(attempts - 1, 16)), LONGEST_RETRY)


def decide_retry(delivery: Delivery, error: Exception, now: datetime) -> RetryDecision:
    limits, pause = LIMITS.get(Priority(delivery.priority), ROUTINE), retry_delay(delivery.attempts)
    failing_for = now - (delivery.failing_since or now)
    expired = delivery.channel.startswith(APPRISE) and failing_for >= limits.paging
    if expired or isinstance(error, AbandonedError):
        return RetryDecision(pause, give_up=True)
    if _counts(delivery, error):
        most = limits.unconfirmed if isinstance(error, UnconfirmedError) else limits.refusals
        return RetryDecision(pause, counts=True, give_up=delivery.refusals + 1 >= most)
    if delivery.priority > Priority.URGENT:
        return RetryDecision(pause)
    # When the channel is back, the reminders that were never tried are all due at once.
    mail_is_down = delivery.channel == EMAIL and is_outage(error)
    return RetryDecision(FIRST_RETRY if mail_is_down else min(pause, LONGEST_URGENT_RETRY))


def _counts(delivery: Delivery, error: Exception) -> bool:
    """Return whether a failure counts toward giving up on the message.

    A refusal or a bug is blamed on the message only if there is a sign that the channel works.
    """
    if is_outage(error) or isinstance(error, DeferredError):
        return False
    if delivery.channel.startswith(WEBHOOK):  # its receiver would have a gap
        return False
    if isinstance(error, UnconfirmedError) or delivery.reached:
        return True
    others = Delivery.objects.filter(channel=delivery.channel).exclude(pk=delivery.pk)
    since = delivery.failing_since
    if since and others.filter(attempts__gt=0, sent_at__gte=since).exists():
        return True
    failing = others.filter(state=Delivery.State.WAITING, failing_since__isnull=False)
    return (
        isinstance(error, RefusedError)
        and error.of_recipient
        and not failing.exclude(address=delivery.address).exists()
    )
