"""Passing a correction on to the other records that were made from the same typed figure.

Instruments do not know each other, so the module that `settings.SHARED_FIGURES` names pairs them.
"""

from collections.abc import Sequence
from datetime import datetime
from importlib import import_module
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db.models import Model

from facilities import wording
from facilities.access import Actor


class Sibling(NamedTuple):
    """The other instrument's current record from the same check-in."""

    name: str
    url: str
    shared: Sequence[str]  # the labels of the counts that both have, as the asker's form has them
    corrected_at: datetime | None


def sibling_of(record: Model) -> Sibling | None:
    found: Sibling | None = import_module(settings.SHARED_FIGURES).sibling_of(record)
    return found


def pass_on(
    *, actor: Actor, corrections: Sequence[Model], now: datetime, imported: bool = False
) -> None:
    """Correct the siblings of stored corrections. The caller holds the facilities' locks."""
    if corrections:
        import_module(settings.SHARED_FIGURES).pass_on(
            actor=actor, corrections=corrections, now=now, imported=imported
        )


def describe_sibling_correction(correction: Model, now: datetime) -> str:
    """Return a sentence on the sibling that a correction made at `now` has reached, if any."""
    sibling = sibling_of(correction)
    if sibling is None or sibling.corrected_at != now:
        return ""
    return f"The {sibling.name} of the same check-in is corrected too."


def describe_time_change(
    old: datetime, new: datetime, zone: ZoneInfo
) -> list[tuple[str, str, str]]:
    """Return the line of a history that says how a correction moved the counts' time, if it did."""
    if old == new:
        return []
    same_day = old.astimezone(zone).date() == new.astimezone(zone).date()
    words = [
        (wording.format_time if same_day else wording.format_datetime)(at, zone)
        for at in (old, new)
    ]
    if words[0] == words[1]:
        words = [f"{at.astimezone(zone):%H:%M:%S %Z}" for at in (old, new)]
    return [("Time of the counts", words[0], words[1])]
