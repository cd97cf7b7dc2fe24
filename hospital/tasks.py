"""Celery tasks for hospitals' alerts and status snapshots."""

from celery import shared_task
from django.utils import timezone

from hospital import alerting
from hospital.instruments.registry import INSTRUMENTS
from hospital.snapshots import services as snapshots


@shared_task
def watch_journal() -> None:
    alerting.watch_journal(now=timezone.now())


@shared_task
def watch_clock() -> None:
    for instrument in INSTRUMENTS:
        instrument.sweep_misdated(timezone.now())
    alerting.watch_clock(now=timezone.now())


@shared_task
def prepare_snapshots() -> None:
    snapshots.prepare_snapshots(now=timezone.now())
