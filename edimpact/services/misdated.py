"""Marking ED impact scores and specialties that were dated while the server's clock was fast."""

from collections.abc import Collection
from datetime import datetime

from edimpact.models import CurrentEd, ImpactScore, SpecialtyReport
from edimpact.queries import pack_periods, readable_periods
from facilities import journal
from facilities.clock_skew import TOLERANCE, is_future_dated
from facilities.misdated import sweep_misdated


def sweep_misdated_scores(*, now: datetime) -> None:
    scores = ImpactScore.objects.filter(reported_at__gt=now)
    actions = ["ed_impact.reported", "ed_impact.corrected"]
    sweep_misdated(
        "watch_clock.misdated_scores", scores, mark_misdated_scores, now, actions=actions
    )


def sweep_misdated_specialties(*, now: datetime) -> None:
    reports = SpecialtyReport.objects.all()
    actions = ["specialty.reported"]
    sweep_misdated(
        "watch_clock.misdated_specialties", reports, _mark_specialties, now, actions=actions
    )


def mark_misdated_scores(facility_ids: Collection[int], now: datetime) -> None:
    """Flag the facilities' future-dated scores as misdated. The caller must hold their locks."""
    ahead = ImpactScore.objects.filter(facility__in=facility_ids, observed_at__gt=now + TOLERANCE)
    ahead.update(misdated=True)
    journal.restamp(facility_ids)


def _mark_specialties(facility_ids: Collection[int], now: datetime) -> None:
    reports = SpecialtyReport.objects.filter(facility__in=facility_ids)
    reports.filter(observed_at__gt=now + TOLERANCE).update(misdated=True)
    for current in CurrentEd.objects.filter(facility__in=facility_ids):
        current.specialties = {
            key: pack_periods(
                each._replace(misdated=True) if is_future_dated(each.observed_at, now) else each
                for each in periods
            )
            for key, periods in readable_periods(current).items()
        }
        current.save(update_fields=["specialties"])
    journal.restamp(facility_ids)
