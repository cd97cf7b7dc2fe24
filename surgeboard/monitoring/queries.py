"""The figures that the status page and the metrics share."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db.models import Count, Min, Q

from alerts.models import APPRISE, EMAIL, WEBHOOK, Delivery
from alerts.queries import waiting_or_failed
from facilities.db import disk_space
from facilities.models import JournalCursor, JournalEntry
from regional.outlook.journal_consumer import CURSOR as OUTLOOK
from surgeboard.monitoring import heartbeats
from surgeboard.monitoring.alarms import FailingSubject, failing_subjects
from surgeboard.monitoring.heartbeats import TaskHealth

CHANNELS = {EMAIL: "Email", APPRISE: "Chat, SMS and pagers", WEBHOOK: "Webhooks"}
FOLLOWERS = {"conditions": "Alerts", "rollups": "Roll-ups", OUTLOOK: "Outlook"}
LONG_WAIT = timedelta(minutes=10)  # a message has then had several tries


@dataclass(frozen=True)
class QueueDepth:
    """Messages of one kind of channel, or journal entries that one follower has yet to read."""

    key: str
    label: str
    waiting: int
    wait: timedelta  # of the oldest
    oldest: datetime | None
    failed: int = 0

    @property
    def late(self) -> bool:
        return self.wait > LONG_WAIT


@dataclass(frozen=True)
class Health:
    pulses: list[TaskHealth]  # the sweep's own comes first
    outbox: list[QueueDepth]
    followers: list[QueueDepth]
    failing: list[FailingSubject] = field(default_factory=list)
    disk_is_full: bool = False

    @property
    def reminders_have_stopped(self) -> bool:
        return any(pulse.stopped for pulse in self.pulses)


def health(now: datetime) -> Health:
    pulses = heartbeats.task_health(heartbeats.watched_tasks(), now)
    return Health(pulses, _outbox(now), _followers(now), failing_subjects(), disk_space.is_full())


def _outbox(now: datetime) -> list[QueueDepth]:
    waiting, failed = Q(state=Delivery.State.WAITING), Q(state=Delivery.State.FAILED)
    by_channel = (
        waiting_or_failed()
        .values_list("channel")
        .annotate(
            held=Count("pk", filter=waiting),
            lost=Count("pk", filter=failed),
            oldest=Min("notice__created_at", filter=waiting),
        )
    )
    rows = defaultdict(list)
    for channel, *figures in by_channel:
        rows[channel.partition(":")[0]].append(figures)
    queues = []
    for kind in dict.fromkeys([*CHANNELS, *rows]):
        held, lost, times = zip((0, 0, None), *rows[kind], strict=True)
        oldest = min(filter(None, times), default=None)
        label = CHANNELS.get(kind, kind)
        queues.append(QueueDepth(kind, label, sum(held), _since(oldest, now), oldest, sum(lost)))
    return queues


def _followers(now: datetime) -> list[QueueDepth]:
    read = dict(JournalCursor.objects.filter(name__in=FOLLOWERS).values_list("name", "position"))
    queues = []
    for name, label in FOLLOWERS.items():
        unread = JournalEntry.objects.filter(Q(position__gt=read.get(name, 0)) | Q(position=None))
        count, oldest = unread.aggregate(count=Count("pk"), oldest=Min("at")).values()
        queues.append(QueueDepth(name, label, count, _since(oldest, now), oldest))
    return queues


def _since(moment: datetime | None, now: datetime) -> timedelta:
    return max(now - (moment or now), timedelta())
