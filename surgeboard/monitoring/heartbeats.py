"""Heartbeats of the sweep and its tasks, which show that beat, the queue and a worker are up."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import F, Min

from facilities.clock_skew import is_future_dated, is_stale
from facilities.models import Person
from surgeboard.models import Heartbeat

SWEEP = "surgeboard.tasks.sweep"
# Every swept task is watched. Reminders need all three of these: the sweep starts one task that
# writes them, and one that sends them.
REMINDERS = (SWEEP, "surge.tasks.chase_worksheets", "alerts.tasks.deliver_due")
PATIENCE = timedelta(minutes=5)  # longer than a restart, or a busy minute


class TaskHealth(NamedTuple):
    beat: Heartbeat
    stopped: bool
    ahead: bool = False  # its last success is dated in the future, so it proves nothing

    @property
    def failing(self) -> bool:
        failed, succeeded = self.beat.failed_at, self.beat.succeeded_at
        return failed is not None and (succeeded is None or failed > succeeded)


def swept_tasks() -> list[str]:
    return [*settings.SWEEP_TASKS, *settings.JOURNAL_FOLLOWERS]


def watched_tasks() -> tuple[str, ...]:
    return (SWEEP, *swept_tasks())


def record_success(*, task: str, now: datetime) -> None:
    _record(task, succeeded_at=now)


def record_failure(*, task: str, error: BaseException, now: datetime) -> None:
    _record(task, failed_at=now, failures=F("failures") + 1, error=type(error).__name__)


def task_health(tasks: tuple[str, ...], now: datetime) -> list[TaskHealth]:
    stored = Heartbeat.objects.in_bulk(tasks)
    beats = [stored.get(task) or Heartbeat(task) for task in tasks]
    start = now if all(beat.succeeded_at for beat in beats) else _expected_since(now)
    return [_health_of(beat, beat.succeeded_at or start, now) for beat in beats]


def any_task_has_stopped(now: datetime) -> bool:
    """Return whether the sweep or any task that it starts has stopped."""
    return any(pulse.stopped for pulse in task_health(watched_tasks(), now))


def _health_of(beat: Heartbeat, since: datetime, now: datetime) -> TaskHealth:
    return TaskHealth(beat, is_stale(since, PATIENCE, now), is_future_dated(since, now))


def _record(task: str, **values: object) -> None:
    row = Heartbeat.objects.filter(task=task)
    if not row.update(**values):
        Heartbeat.objects.bulk_create([Heartbeat(task)], ignore_conflicts=True)
        row.update(**values)


def _expected_since(now: datetime) -> datetime:
    """Return the time of the set-up or the last upgrade, from which a new task counts as late."""
    set_up: datetime = Person.objects.aggregate(first=Min("date_joined"))["first"] or now
    upgrades = MigrationRecorder.Migration.objects.order_by("-applied")
    moments = [set_up, *upgrades.values_list("applied", flat=True)[:1]]
    return max((each for each in moments if not is_future_dated(each, now)), default=set_up)
