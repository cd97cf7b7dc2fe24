"""Marking ED impact scores that were dated while the server's clock was fast.

One that is marked stays in the history. It is stale and outranks no other, even once the clock
has caught up with it.
"""

from collections.abc import Collection
from datetime import datetime

from edimpact.models import ImpactScore
from facilities import faults, journal
from facilities.clock_skew import TOLERANCE
from facilities.models import Facility
from facilities.schedule import DAY


def sweep_misdated_scores(*, now: datetime) -> None:
    """Only those at most a day ahead, so that a clock which is reset to 1970 marks nothing."""
    ahead = ImpactScore.objects.filter(
        reported_at__gt=now,
        observed_at__gt=now + TOLERANCE,
        observed_at__lte=now + DAY,
        misdated=False,
    )
    faults.confine(
        "watch_clock.misdated_scores",
        Facility.objects.filter(pk__in=ahead.values("facility")),
        lambda some: mark_misdated_scores([facility.pk for facility in some], now),
        lock=True,
    )


def mark_misdated_scores(facility_ids: Collection[int], now: datetime) -> None:
    """The caller holds the facilities' locks."""
    ahead = ImpactScore.objects.filter(facility__in=facility_ids, observed_at__gt=now + TOLERANCE)
    ahead.update(misdated=True)
    journal.restamp(facility_ids)
