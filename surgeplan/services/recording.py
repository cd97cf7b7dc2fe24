"""Journal entries and messages, each marked if it belongs to a drill."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from alerts.services import Message, send
from facilities import journal
from facilities.access import Actor
from facilities.models import Facility, Person, Place
from facilities.queries import Staff
from surgeplan.models import marked

DRILL = "drill."  # starts the action of each entry that feeds and statistics must leave out


def note(
    actor: Actor,
    place: Place,
    action: str,
    summary: str,
    data: Mapping[str, object],
    now: datetime,
    *,
    drill: bool,
) -> None:
    journal.note(actor, place, DRILL * drill + action, marked(summary, drill), data, now)


def tell(message: Message, now: datetime, *, drill: bool) -> None:
    tell_all([message], now, drill=drill)


def tell_all(messages: Sequence[Message], now: datetime, *, drill: bool) -> None:
    said = [
        replace(m, subject=marked(m.subject, drill), body=marked(m.body, drill)) for m in messages
    ]
    send(messages=said, now=now)


def coordinators(facility: Facility) -> Sequence[Person]:
    return Staff([facility]).coordinators(facility)
