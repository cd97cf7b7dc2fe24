"""Prometheus metrics. They come from the database, so any web process can serve them."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from surgeboard.monitoring.queries import Health


def exposition(health: Health) -> bytes:
    return generate_latest(_Figures(health))


class _Figures(Collector):
    def __init__(self, health: Health) -> None:
        self._health = health

    def collect(self) -> Iterator[Metric]:
        health = self._health
        yield GaugeMetricFamily(
            "surgeboard_reminders_running",
            "0 when a job that reminders or alerts need has not run for five minutes",
            value=not health.reminders_have_stopped,
        )
        yield GaugeMetricFamily(
            "surgeboard_scheduler_heartbeat_timestamp_seconds",
            "When the sweep last ran, or 0",
            value=_timestamp(health.pulses[0].beat.succeeded_at),
        )
        yield _gauge(
            "task_last_success_timestamp_seconds",
            "When a task of the sweep last ended well, or 0",
            "task",
            ((pulse.beat.task, _timestamp(pulse.beat.succeeded_at)) for pulse in health.pulses),
        )
        failures = CounterMetricFamily(
            "surgeboard_task_failures", "Runs of a task of the sweep that failed", labels=["task"]
        )
        for pulse in health.pulses:
            failures.add_metric([pulse.beat.task], pulse.beat.failures)
        yield failures
        yield GaugeMetricFamily(
            "surgeboard_failing_subjects",
            "Hospitals, regions, polls and webhooks for which a job is failing",
            value=sum(each.lasting for each in health.failing),
        )
        yield GaugeMetricFamily(
            "surgeboard_disk_full", "1 when the database's disk is full", value=health.disk_is_full
        )
        yield _gauge(
            "outbox_waiting_messages",
            "Messages not yet sent",
            "channel",
            ((queue.key, queue.waiting) for queue in health.outbox),
        )
        yield _gauge(
            "outbox_oldest_age_seconds",
            "Age of the oldest message not yet sent, or 0",
            "channel",
            ((queue.key, queue.wait.total_seconds()) for queue in health.outbox),
        )
        yield _gauge(
            "outbox_failed_messages",
            "Messages that were given up",
            "channel",
            ((queue.key, queue.failed) for queue in health.outbox),
        )
        yield _gauge(
            "follower_lag_entries",
            "Journal entries not yet read",
            "follower",
            ((queue.key, queue.waiting) for queue in health.followers),
        )
        yield _gauge(
            "follower_lag_seconds",
            "Age of the oldest journal entry not yet read, or 0",
            "follower",
            ((queue.key, queue.wait.total_seconds()) for queue in health.followers),
        )


def _gauge(name: str, means: str, label: str, values: Iterable[tuple[str, float]]) -> Metric:
    gauge = GaugeMetricFamily(f"surgeboard_{name}", means, labels=[label])
    for key, value in values:
        gauge.add_metric([key], value)
    return gauge


def _timestamp(moment: datetime | None) -> float:
    return moment.timestamp() if moment else 0
