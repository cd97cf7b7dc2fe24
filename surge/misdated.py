"""Marking worksheets that were dated while the server's clock was fast.

One that is marked stays in the history. It is stale, satisfies no collection and outranks no
other, even once the clock has caught up with it.
"""

from collections.abc import Iterable
from datetime import datetime

from django.db.models import QuerySet

from facilities import clock_skew, journal
from facilities.models import Facility
from facilities.schedule import DAY
from surge.models import CurrentWorksheet, Worksheet
from surge.rules.timing import EXTRA

MISDATED = "This worksheet was dated while the server’s clock was wrong. Report again instead."


def with_misdated_worksheets(now: datetime) -> QuerySet[Facility]:
    """Only those at most a day ahead, so that a clock which is reset to 1970 marks nothing."""
    ahead = Worksheet.objects.filter(
        date__range=((now - 2 * DAY).date(), (now + 2 * DAY).date()),
        observed_at__gt=now + clock_skew.TOLERANCE,
        observed_at__lte=now + DAY,
        misdated=False,
        superseded=False,
    )
    return Facility.objects.filter(pk__in=ahead.values("facility"))


def mark_misdated(facility_ids: Iterable[int], now: datetime) -> None:
    """The caller holds the facilities' locks."""
    for pk in facility_ids:
        own = Worksheet.objects.filter(facility=pk, superseded=False, misdated=False)
        own.filter(observed_at__gt=now + clock_skew.TOLERANCE).update(misdated=True)
        last = own.exclude(period=EXTRA).order_by("date", "period").last()
        CurrentWorksheet.objects.filter(facility=pk).update(
            last_date=last.date if last else None, last_period=last.period if last else ""
        )
        journal.restamp([pk])
