"""The alarms that administrators see in a banner on every page."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from facilities.db import disk_space
from facilities.models.faults import Fault
from surgeboard.monitoring import heartbeats
from surgeboard.monitoring.jobs import job_name

# An import holds locks for a few seconds, which is no cause for alarm.
LASTING_LOCK = timedelta(seconds=30)


class Alarm(NamedTuple):
    headline: str
    effect: str


@dataclass(frozen=True)
class FailingSubject:
    """All the faults of one hospital, region, poll or webhook."""

    name: str
    faults: list[Fault]

    @property
    def since(self) -> datetime:
        return min(fault.first_at for fault in self.faults)

    @property
    def locked(self) -> bool:
        return any(fault.locked for fault in self.faults)

    @property
    def errors(self) -> list[str]:
        return sorted({fault.error for fault in self.faults if not fault.locked})

    @property
    def jobs(self) -> list[str]:
        tasks = {fault.job.partition(".")[0] for fault in self.faults} - {"watch_locks"}
        return sorted(map(job_name, tasks))

    @property
    def lasting(self) -> bool:
        seen_for = max(fault.last_at - fault.first_at for fault in self.faults)
        return bool(self.errors) or seen_for >= LASTING_LOCK


def failing_subjects() -> list[FailingSubject]:
    """Return the subjects that have faults, the longest-standing first."""
    by_name = defaultdict(list)
    for fault in Fault.objects.order_by("first_at", "id"):
        by_name[fault.subject_name].append(fault)
    return [FailingSubject(name, faults) for name, faults in by_name.items()]


def most_urgent(now: datetime) -> Alarm | None:
    if disk_space.is_full():
        return Alarm("The database’s disk is full.", "Reports may not be saved, nor alerts sent.")
    return _stopped(now) or _failing()


def _stopped(now: datetime) -> Alarm | None:
    pulses = heartbeats.task_health(heartbeats.watched_tasks(), now)
    stopped = [pulse.beat.task for pulse in pulses if pulse.stopped]
    if any(pulse.ahead for pulse in pulses):
        return Alarm("A server’s clock is wrong, or was.", "Reminders may go at the wrong time.")
    if set(stopped) & set(heartbeats.REMINDERS):
        effect = "Hospitals are not being chased, and alerts may not go out."
        return Alarm("Reminders have stopped running.", effect)
    if stopped:
        names = "; ".join(map(job_name, stopped))
        return Alarm(f"Stopped: {names}.", "The last success was over five minutes ago.")
    return None


def _failing() -> Alarm | None:
    lasting = [each for each in failing_subjects() if each.lasting]
    if not lasting:
        return None
    first, *others = lasting
    if others:
        headline = f"Jobs are failing for {first.name} and {len(others):,} more."
        return Alarm(headline, "Their alerts may be late.")
    if first.errors:
        return Alarm(f"A job is failing for {first.name}.", "Its alerts may be late.")
    return Alarm(f"{first.name} is locked in the database.", "Its saves are being refused.")
