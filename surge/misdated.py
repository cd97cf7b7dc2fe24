"""Marking worksheets that were dated while the server's clock was fast.

One that is marked also satisfies no collection.
"""

from collections.abc import Iterable
from datetime import datetime

from facilities import clock_skew, journal
from facilities.misdated import sweep_misdated
from facilities.schedule import DAY
from surge import reminder_schedule
from surge.models import CurrentWorksheet, Worksheet
from surge.rules.timing import EXTRA

MISDATED = "This worksheet was dated while the server’s clock was wrong. Report again instead."


def sweep_misdated_worksheets(*, now: datetime) -> None:
    days = (now - 2 * DAY).date(), (now + 2 * DAY).date()
    recent = Worksheet.objects.filter(date__range=days, superseded=False)
    actions = ["worksheet.reported", "worksheet.corrected"]
    sweep_misdated("chase_worksheets.misdated", recent, mark_misdated, now, actions=actions)


def mark_misdated(facility_ids: Iterable[int], now: datetime) -> None:
    """Flag future-dated worksheets as misdated, and reset each facility's last collection.

    The caller must hold the facilities' locks.
    """
    for pk in facility_ids:
        own = Worksheet.objects.filter(facility=pk, superseded=False, misdated=False)
        own.filter(observed_at__gt=now + clock_skew.TOLERANCE).update(misdated=True)
        last = own.exclude(period=EXTRA).order_by("date", "period").last()
        CurrentWorksheet.objects.filter(facility=pk).update(
            last_date=last.date if last else None, last_period=last.period if last else ""
        )
        journal.restamp([pk])
        reminder_schedule.invalidate([pk])
