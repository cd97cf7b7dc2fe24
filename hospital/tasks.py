from celery import shared_task
from django.utils import timezone

from bscet.services.misdated import sweep_misdated_beds
from edimpact.services.misdated import sweep_misdated_scores, sweep_misdated_specialties
from hospital import alerting
from statewide.misdated import sweep_misdated_statuses


@shared_task
def watch_journal() -> None:
    alerting.watch_journal(now=timezone.now())


@shared_task
def watch_clock() -> None:
    sweep_misdated_scores(now=timezone.now())
    sweep_misdated_specialties(now=timezone.now())
    sweep_misdated_statuses(now=timezone.now())
    sweep_misdated_beds(now=timezone.now())
    alerting.watch_clock(now=timezone.now())
