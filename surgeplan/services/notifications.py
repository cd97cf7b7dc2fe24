"""Journal entries and messages, each marked if it belongs to a drill."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from alerts.services import Message, send
from facilities import journal
from facilities.access import Actor
from facilities.models import Facility, Person, Place
from facilities.queries import StaffDirectory
from surgeplan.models import with_drill_mark

DRILL = "drill."  # starts the action of each entry that feeds and statistics must leave out


def log(
    actor: Actor,
    place: Place,
    action: str,
    summary: str,
    data: Mapping[str, object],
    now: datetime,
    *,
    drill: bool,
) -> None:
    journal.log(actor, place, DRILL * drill + action, with_drill_mark(summary, drill), data, now)


def notify(message: Message, now: datetime, *, drill: bool) -> None:
    notify_all([message], now, drill=drill)


def notify_all(messages: Sequence[Message], now: datetime, *, drill: bool) -> None:
    said = [
        replace(m, subject=with_drill_mark(m.subject, drill), body=with_drill_mark(m.body, drill))
        for m in messages
    ]
    send(messages=said, now=now)


def coordinators(facility: Facility) -> Sequence[Person]:
    return StaffDirectory([facility]).coordinators(facility)
