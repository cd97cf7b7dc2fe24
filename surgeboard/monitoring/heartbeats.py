"""When the sweep and its tasks last ran, which shows that beat, the queue and a worker work."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import F, Min

from facilities.models import Person
from surgeboard.models import Heartbeat

SWEEP = "surgeboard.tasks.sweep"
# Reminders need all three: the sweep starts one task that writes them, and one that sends them.
REMINDERS = (SWEEP, "surge.tasks.chase_worksheets", "alerts.tasks.deliver_due")
PATIENCE = timedelta(minutes=5)  # longer than a restart, or a busy minute


class Pulse(NamedTuple):
    beat: Heartbeat
    stopped: bool

    @property
    def failing(self) -> bool:
        failed, succeeded = self.beat.failed_at, self.beat.succeeded_at
        return failed is not None and (succeeded is None or failed > succeeded)


def swept_tasks() -> list[str]:
    return [*settings.SWEEP_TASKS, *settings.JOURNAL_FOLLOWERS]


def record_success(*, task: str, now: datetime) -> None:
    _record(task, succeeded_at=now)


def record_failure(*, task: str, error: BaseException, now: datetime) -> None:
    _record(task, failed_at=now, failures=F("failures") + 1, error=type(error).__name__)


def pulses(tasks: tuple[str, ...], now: datetime) -> list[Pulse]:
    stored = Heartbeat.objects.in_bulk(tasks)
    beats = [stored.get(task) or Heartbeat(task) for task in tasks]
    start = now if all(beat.succeeded_at for beat in beats) else _expected_since(now)
    return [Pulse(beat, now - (beat.succeeded_at or start) > PATIENCE) for beat in beats]


def reminders_have_stopped(now: datetime) -> bool:
    return any(pulse.stopped for pulse in pulses(REMINDERS, now))


def _record(task: str, **values: object) -> None:
    row = Heartbeat.objects.filter(task=task)
    if not row.update(**values):
        Heartbeat.objects.bulk_create([Heartbeat(task)], ignore_conflicts=True)
        row.update(**values)


def _expected_since(now: datetime) -> datetime:
    """A task that has never run is not late until some minutes after the set-up or last upgrade."""
    set_up: datetime = Person.objects.aggregate(first=Min("date_joined"))["first"] or now
    upgrades = MigrationRecorder.Migration.objects.order_by("-applied")
    return max([set_up, *upgrades.values_list("applied", flat=True)[:1]])
