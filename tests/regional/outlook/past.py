"""Giving a hospital a past, and running the worker's tasks."""

from datetime import date, timedelta

from django.utils import timezone

from facilities.access import Actor
from regional.outlook.queries import outlook_of
from regional.outlook.services import refresh_outlooks
from regional.rollups.services import roll_up_changes
from surge.drafting import WorksheetEntry
from surge.rules.tables import Counts
from surge.services import record_worksheets

TODAY = date(2027, 1, 12)


def ward(patients, beds=100):
    return Counts(medsurg_beds=beds, medsurg_occupied=patients)


def wavy(days, around=70):
    return [around + (day * 7) % 11 - 5 for day in range(days)]


def load(facility, patients, *, until=TODAY, period="am", beds=100, imported=True):
    """One worksheet a day, ending on `until`. None is a day with none."""
    entries = [
        WorksheetEntry(facility, period, ward(count, beds), until - timedelta(days=ago))
        for ago, count in enumerate(reversed(patients))
        if count is not None
    ]
    stored = record_worksheets(
        actor=Actor.operator(), entries=entries[::-1], now=timezone.now(), imported=imported
    )
    assert not [each for each in stored if isinstance(each, Exception)]


def work():
    roll_up_changes(now=timezone.now())
    assert not refresh_outlooks(now=timezone.now(), seconds=600)


def shown(place):
    return outlook_of(Actor.system(), place, timezone.now())
