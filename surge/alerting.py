"""Alerts about the surge indicator."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from alerts.kinds import INDICATOR
from alerts.services.events import Event, announce
from facilities import wording
from facilities.access import Actor
from surge.models import Worksheet
from surge.rules.timing import Expectation


def announce_indicators(actor: Actor, newest: Sequence[Worksheet], now: datetime) -> None:
    announce(actor=actor, events=list(_events(newest, now)), now=now)


def _events(newest: Sequence[Worksheet], now: datetime) -> Iterator[Event]:
    for worksheet in newest:
        facility, indicator = worksheet.facility, worksheet.score.indicator
        if not indicator or Expectation.at(facility.schedule, now).is_stale(worksheet.observed_at):
            continue
        lines = [
            f"{reading.component.label}: {reading.count} of {reading.capacity}, {reading.color}"
            for reading in worksheet.score.readings
            if reading.color
        ]
        counted = wording.format_datetime(worksheet.observed_at, facility.zone)
        yield Event(
            facility,
            INDICATOR,
            state=indicator.color,
            rank=indicator.color.points - 1,
            headline=f"the surge indicator is {indicator.color} ({indicator.value})",
            detail="\n".join([*lines, f"Counted {counted}."]),
        )
