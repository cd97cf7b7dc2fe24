"""Delivery from the outbox: lease a message, review it, send it, then mark it sent or retry."""

import logging
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import NamedTuple

from django.db import connection, transaction
from django.db.models import Q, QuerySet

from alerts import leases, retries
from alerts.channels import AbandonedError, DeferredError, RefusedError, Send, open_channel
from alerts.leases import LEASE
from alerts.models import EMAIL, Delivery, Notice, Priority
from alerts.prefetch import ReminderPrefetch
from alerts.retries import FIRST_RETRY, LONGEST_RETRY, retry_delay
from alerts.review import UnwantedError, review
from facilities import journal
from facilities.db.bulk_insert import update_by_pk
from facilities.db.outages import retry_during_outage

__all__ = ["FIRST_RETRY", "LEASE", "LONGEST_RETRY", "channels_with_work", "deliver", "retry_delay"]

logger = logging.getLogger(__name__)

MOST_REFUSALS = retries.ROUTINE.refusals
MAIL_SENDERS = 3  # mail servers limit the connections that one client may hold
BACKLOG = 10  # fewer mails than this go over one connection, in order
# After this many refusals in a row, with no sign that the channel works, it is taken to be down.
REFUSALS_IN_A_ROW = 10
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def channels_with_work(now: datetime) -> list[str]:
    due = _waiting().filter(Q(next_attempt_at__lte=now) | _set_by_a_fast_clock(now))
    return list(due.values_list("channel", flat=True).distinct())


def deliver(
    channel: str, clock: Callable[[], datetime], should_stop: Callable[[], bool] = lambda: False
) -> bool:
    """Send all that is due on one channel, until none is left or the channel is found down.

    Once `should_stop` says so, the sends under way are finished and no other is begun. Returns
    whether that is why it ended.
    """
    now, waiting = clock(), _waiting().filter(channel=channel)
    if (stranded := waiting.filter(_set_by_a_fast_clock(now))).exists():
        stranded.update(next_attempt_at=now)
    backlog = channel == EMAIL and waiting.filter(next_attempt_at__lte=now)[BACKLOG:].exists()
    with ExitStack() as stack:
        count = MAIL_SENDERS if backlog else 1
        senders = [stack.enter_context(open_channel(channel)) for _ in range(count)]
        pool = stack.enter_context(ThreadPoolExecutor(count, "mail")) if backlog else None
        return _Run(channel, clock, senders, pool).until(should_stop)


class _Sending(NamedTuple):
    delivery: Delivery
    sender: Send
    lease: ExitStack


class _Run:
    """One run of delivery on a channel. Only the caller's thread uses the database."""

    def __init__(
        self,
        channel: str,
        clock: Callable[[], datetime],
        senders: list[Send],
        pool: ThreadPoolExecutor | None,
    ) -> None:
        self._channel, self._clock, self._idle, self._pool = channel, clock, senders, pool
        self._busy: dict[Future[Exception | None], _Sending] = {}
        # This run skips these. Slow failures could otherwise keep falling due, and starve the rest.
        self._failed: list[int] = []
        self._refused_in_a_row = 0
        self._prefetch = ReminderPrefetch()

    def until(self, should_stop: Callable[[], bool]) -> bool:
        try:
            while not should_stop():
                if self._idle and self._refused_in_a_row < REFUSALS_IN_A_ROW and self._start_next():
                    self._finish(timeout=0)
                elif self._busy:
                    self._finish(timeout=1)  # an idle sender may have a new message by then
                else:
                    return False
            return True
        finally:
            while self._busy:
                self._finish(timeout=None)

    def _start_next(self) -> bool:
        delivery = self._claim_next()
        if delivery is None:
            return False
        with ExitStack() as lease:
            lease.enter_context(leases.renewing_lease(delivery))
            try:
                if delivery.caveat is None:
                    delivery.caveat = review(delivery, self._clock(), self._prefetch)
            except UnwantedError as reason:
                _drop(delivery, str(reason))
                return True
            finally:
                self._prefetch.remove(delivery)
            sender = self._idle.pop()
            if self._pool:
                outcome = self._pool.submit(_attempt, sender, delivery)
            else:
                outcome = Future()
                outcome.set_result(_attempt(sender, delivery))
            self._busy[outcome] = _Sending(delivery, sender, lease.pop_all())
        return True

    def _claim_next(self) -> Delivery | None:
        now, in_flight = self._clock(), [each.delivery for each in self._busy.values()]
        expected = self._next_wanted_reminder(now, in_flight) if self._pool else None
        if expected and _claim_prefetched(expected, now, in_flight):
            return expected
        delivery = _claim(self._channel, now, self._failed, in_flight)
        if (
            expected
            and delivery
            and delivery.priority == Priority.REMINDER
            and delivery != expected
        ):
            self._prefetch.clear()  # the queue has changed since it was read
        return delivery

    def _next_wanted_reminder(self, now: datetime, in_flight: list[Delivery]) -> Delivery | None:
        """Return the next prefetched reminder that is to go, and drop those before it together.

        In a rush, many hospitals report before their reminders have left.
        """
        unwanted: dict[str, list[int]] = defaultdict(list)
        while reminder := self._prefetch.next_reminder(now, self._failed, in_flight):
            try:
                reminder.caveat = review(reminder, now, self._prefetch)
                break
            except UnwantedError as reason:
                unwanted[str(reason)].append(reminder.pk)
                self._prefetch.remove(reminder)
        for why, ids in unwanted.items():
            unclaimed = _unfinished(ids).filter(leased_until=None)
            unclaimed.update(state=Delivery.State.DROPPED, last_error=why)
        return reminder

    def _finish(self, timeout: float | None) -> None:
        for outcome in wait(self._busy, timeout, FIRST_COMPLETED).done:
            delivery, sender, lease = self._busy.pop(outcome)
            with lease:
                if (error := outcome.result()) is None:
                    # The message has gone. Unless that is stored, it will go again.
                    retry_during_outage(partial(_mark_sent, delivery, self._clock()))
                    self._refused_in_a_row = 0
                else:
                    self._fail(delivery, error)
            if error is None or not retries.is_outage(error):
                self._idle.append(sender)

    def _fail(self, delivery: Delivery, error: Exception) -> None:
        now, foreseen = self._clock(), (RefusedError, DeferredError, AbandonedError)
        cause = f"{type(error).__name__}: {error}".replace("\0", "")[:500]
        said = "Message %s did not go out by %s. %s"
        if retries.is_outage(error) or isinstance(error, foreseen):
            logger.warning(said, delivery.pk, delivery.channel, cause)
        else:
            logger.error(said, delivery.pk, delivery.channel, cause, exc_info=error)
        decision = retries.decide_retry(delivery, error, now)
        if retries.is_outage(error) and (self._idle or self._busy):
            # The server may allow fewer connections than this run has, so another sender tries.
            decision = decision._replace(pause=timedelta())
        else:
            self._failed.append(delivery.pk)
        retry_during_outage(partial(_put_back, delivery, cause, decision, now))
        if not (decision.counts or isinstance(error, DeferredError)):
            self._refused_in_a_row += 1


def _attempt(send: Send, delivery: Delivery) -> Exception | None:
    try:
        send(delivery)
    except Exception as error:
        return error
    return None


def _waiting() -> QuerySet[Delivery]:
    return Delivery.objects.filter(state=Delivery.State.WAITING)


def _unfinished(ids: list[int]) -> QuerySet[Delivery]:
    """Select waiting messages by id. A filter on that state might read the queue's whole index."""
    finished = [state for state in Delivery.State if state != Delivery.State.WAITING]
    return Delivery.objects.filter(pk__in=ids).exclude(state__in=finished)


def _set_by_a_fast_clock(now: datetime) -> Q:
    return Q(next_attempt_at__gt=now + 2 * LONGEST_RETRY)


@transaction.atomic
def _claim(
    channel: str, now: datetime, apart_from: list[int], in_flight: Collection[Delivery]
) -> Delivery | None:
    """Lease the channel's most urgent message.

    One run at a time has a channel, so one that hangs ties up one worker and no more. That run
    goes on to any message that another found it could not claim.
    """
    journal.lock_cursor(f"outbox:{channel}")
    mine = [each.pk for each in in_flight]
    if _leased(channel, now) - set(mine):
        return None
    # Naming every priority makes SQLite read the index in order, whatever its statistics say.
    due = _waiting().filter(channel=channel, priority__in=Priority, next_attempt_at__lte=now)
    # Two messages to one address must not race, or the older could arrive last with no warning.
    due = due.exclude(pk__in=apart_from + mine).exclude(address__in=[d.address for d in in_flight])
    first = due.order_by("priority", "next_attempt_at", "id").values_list("pk", "attempts").first()
    if first is None:
        return None
    pk, attempts = first
    claimed = _unfinished([pk])
    # `_claim_prefetched` does not take the channel's lock, so another run may have leased it since.
    if not claimed.filter(attempts=attempts).update(
        leased_until=now + LEASE, attempts=attempts + 1
    ):
        return None
    return claimed.select_related("notice", "acknowledgment", "person").first()


def _claim_prefetched(delivery: Delivery, now: datetime, in_flight: Collection[Delivery]) -> bool:
    """Lease a reminder of a backlog in one statement, where `_claim` takes five.

    It fails if the reminder has been tried since it was read, if a more urgent message is due, or
    if another run has the channel. Each `|| ''` keeps PostgreSQL from reading the whole backlog
    through the queue's index, which it takes to be empty while its statistics are old.
    """
    adapt, until = connection.ops.adapt_datetimefield_value, now + LEASE
    mine = ", ".join(str(each.pk) for each in (delivery, *in_flight))
    with connection.cursor() as cursor:
        cursor.execute(
            f"""
            UPDATE alerts_delivery SET leased_until = %(until)s, attempts = attempts + 1
            WHERE id = %(id)s AND attempts = %(attempts)s AND state || '' = 'waiting'
            AND (
                SELECT id FROM alerts_delivery
                WHERE state = 'waiting' AND channel = %(channel)s
                AND priority < %(priority)s AND next_attempt_at <= %(now)s
                ORDER BY priority, next_attempt_at, id LIMIT 1
            ) IS NULL
            AND (
                SELECT id FROM alerts_delivery
                WHERE leased_until > %(now)s AND channel || '' = %(channel)s AND id NOT IN ({mine})
                ORDER BY leased_until LIMIT 1
            ) IS NULL
            """,
            {
                "id": delivery.pk,
                "attempts": delivery.attempts,
                "channel": delivery.channel,
                "priority": int(delivery.priority),
                "now": adapt(now),
                "until": adapt(until),
            },
        )
        if not cursor.rowcount:
            return False
    delivery.leased_until, delivery.attempts = until, delivery.attempts + 1
    return True


def _leased(channel: str, now: datetime) -> set[int]:
    # The lease is the only condition, so that the planner cannot choose to read the backlog.
    leased = Delivery.objects.filter(leased_until__range=(_EPOCH, now + LONGEST_RETRY))
    # On SQLite a long write can keep a renewal waiting, but there the sender is in this process.
    here = leases.held_delivery_ids()
    return {
        pk
        for pk, on, state, until in leased.values_list("pk", "channel", "state", "leased_until")
        if (on, state) == (channel, Delivery.State.WAITING) and (pk in here or (until or now) > now)
    }


def _mark_sent(delivery: Delivery, now: datetime) -> None:
    with _erasing_secret(delivery.notice):
        update_by_pk(
            Delivery,
            [delivery.pk],
            state=Delivery.State.SENT,
            sent_at=now,
            leased_until=None,
            last_error="",
        )


def _put_back(
    delivery: Delivery, cause: str, decision: retries.RetryDecision, now: datetime
) -> None:
    with _erasing_secret(delivery.notice):
        _still_held(delivery).update(
            state=Delivery.State.FAILED if decision.give_up else Delivery.State.WAITING,
            next_attempt_at=now + decision.pause,
            refusals=delivery.refusals + decision.counts,
            failing_since=delivery.failing_since or now,
            reached=delivery.reached,
            leased_until=None,
            last_error=cause,
        )


def _drop(delivery: Delivery, reason: str) -> None:
    with _erasing_secret(delivery.notice):
        _still_held(delivery).update(
            state=Delivery.State.DROPPED, leased_until=None, last_error=reason
        )


def _still_held(delivery: Delivery) -> QuerySet[Delivery]:
    # The attempt number keeps a sender whose lease ran out from undoing its successor's work.
    return _unfinished([delivery.pk]).filter(attempts=delivery.attempts)


@contextmanager
def _erasing_secret(notice: Notice) -> Iterator[None]:
    """Erase a secret notice's body in the transaction that ends its last delivery."""
    if not notice.secret:
        yield
        return
    with transaction.atomic():
        yield
        if not _waiting().filter(notice=notice).exists():
            Notice.objects.filter(pk=notice.pk).update(body="")
