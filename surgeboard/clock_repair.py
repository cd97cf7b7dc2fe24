"""Repair of what background jobs stored while the clock was fast.

Reports stay as they were made. `facilities.clock_skew` says how those are read.
"""

import logging
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import CharField, F, Q, Value
from django.db.models.functions import Cast, Concat

from alerts.models import Delivery, Notice
from exchange.uploads.models import Upload
from facilities import fault_isolation, journal
from facilities.clock_skew import TOLERANCE
from facilities.models import Attempts, Facility
from incidents.polls.models import PolledHospital
from regional.models import Outlook
from regional.rollups.services import redo_early_rollups
from surge.models import RunningImport
from surgeboard.models import Heartbeat
from surgeboard.monitoring.heartbeats import SWEEP

logger = logging.getLogger(__name__)

# After a longer step the clock may be the wrong one now, as when a dead battery resets it, and
# all that is dated later would be true history.
LONGEST_UNDONE = timedelta(days=7)
RESTAMPED_AT_ONCE = 20  # by one statement, which is as long as their rows are locked
TOO_EARLY = "Not sent, because it was written while the server’s clock was fast."
# The keys of messages that the clock alone causes, and that a sweep writes again when they are due.
_REMINDERS = (
    r"^(worksheet\.|status\.due:|diversion\.ending:|accommodation\.|situation:"
    r"|poll:.*:(stage-[0-9]+|silent)$)"
)
_EXPIRIES = ((Attempts, "until"), (Upload, "leased_until"), (RunningImport, "expires_at"))


def repair_if_set_back(*, now: datetime) -> None:
    """Repair what a fast clock left behind, if the last sweep is dated in the future."""
    future = now + TOLERANCE
    last = Heartbeat.objects.filter(task=SWEEP, succeeded_at__gt=future).first()
    if last is None or last.succeeded_at is None:
        return
    step = last.succeeded_at - now
    logger.warning("The clock has gone back by about %s", step - step % timedelta(minutes=1))
    if step <= LONGEST_UNDONE:
        _redate_messages(now, future)
        redo_early_rollups(now=now)
    _forget_early_results(now, future)
    # An open board's ETag is good until a time on the fast clock.
    fault_isolation.run_isolated(
        "sweep", Facility.objects.only("name"), _restamp, lock=True, batch=RESTAMPED_AT_ONCE
    )
    fault_isolation.clear_faults("sweep", apart_from=[])
    with transaction.atomic():
        # Two sweeps may both get here, and only one may move the expiries.
        if Heartbeat.objects.filter(task=SWEEP, succeeded_at__gt=future).update(succeeded_at=now):
            for model, name in _EXPIRIES:
                model.objects.filter(**{f"{name}__gt": future}).update(**{name: F(name) - step})
        Heartbeat.objects.filter(failed_at__gt=future).update(failed_at=now)


@transaction.atomic
def _redate_messages(now: datetime, future: datetime) -> None:
    """Free the key of each reminder that went early, so that it goes again on time."""
    early = Notice.objects.filter(created_at__gt=future)
    reminders = early.filter(key__regex=_REMINDERS)
    waiting = Delivery.objects.filter(state=Delivery.State.WAITING)
    waiting.filter(notice__in=reminders).update(state=Delivery.State.DROPPED, last_error=TOO_EARLY)
    waiting.filter(notice__in=early).update(next_attempt_at=now)
    reminders.update(key=Concat(Value("early:"), Cast("pk", CharField())))
    early.update(created_at=now)
    # The outbox dropped these as overtaken, perhaps by the fast clock alone. It will judge again.
    Delivery.objects.filter(
        Q(notice__key__regex=_REMINDERS) | Q(notice__key__startswith="poll:"),
        notice__created_at__gt=now - timedelta(days=1),
        state=Delivery.State.DROPPED,
    ).update(state=Delivery.State.WAITING, next_attempt_at=now, last_error="")


def _forget_early_results(now: datetime, future: datetime) -> None:
    PolledHospital.objects.filter(chased_at__gt=future).update(chased_at=now)
    Outlook.objects.filter(Q(computed_at__gt=future) | Q(computed_at=None)).update(
        due_at=now, learned={}, turn=F("turn") + 1
    )


def _restamp(facilities: Sequence[Facility]) -> None:
    journal.restamp(facility.pk for facility in facilities)
