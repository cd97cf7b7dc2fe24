"""Changes to stored messages: marking them read, acknowledging and retrying."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction
from django.db.models import Q

from alerts.models import Acknowledgment, Delivery
from alerts.queries import inbox, undelivered
from alerts.review import ACKNOWLEDGED
from facilities import journal
from facilities.access import Actor
from facilities.db.queueing import queue_on_commit
from facilities.models import Person


def mark_read(*, person: Person, delivery_ids: Iterable[int], now: datetime) -> None:
    inbox(person).filter(pk__in=delivery_ids, read_at=None).update(read_at=now)


@transaction.atomic
def acknowledge(*, awaited: Acknowledgment, now: datetime) -> None:
    """Record an acknowledgment, and drop its unsent deliveries.

    It takes no actor, because the signed link proves who the recipient is.
    """
    if Acknowledgment.objects.filter(pk=awaited.pk, at=None).update(at=now):
        # A delivery that is being sent is reviewed again if that attempt fails.
        unsent = awaited.deliveries.filter(state=Delivery.State.WAITING, leased_until=None)
        unsent.update(state=Delivery.State.DROPPED, last_error=ACKNOWLEDGED)
        notice = awaited.notice
        summary = f"{awaited} acknowledged “{notice.subject}”"
        actor = Actor(awaited.person, "page") if awaited.person else Actor.system()
        data = {"notice": notice.pk, "by": str(awaited)}
        journal.log(actor, notice.critical_at, "alert.acknowledged", summary, data, now)


@transaction.atomic
def retry(*, actor: Actor, which: Q, now: datetime) -> int:
    """Retry undelivered messages at once, including failed ones, and return how many."""
    stuck = undelivered(actor).filter(which)
    stuck = stuck.exclude(notice__body="")  # a password link that has been erased
    for channel in set(stuck.values_list("channel", flat=True)):
        queue_on_commit("alerts.tasks.deliver", channel)
    return stuck.update(
        state=Delivery.State.WAITING, next_attempt_at=now, refusals=0, failing_since=None
    )
