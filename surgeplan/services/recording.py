"""The journal entries and messages of the surge plan, each marked if it belongs to a drill."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from alerts.services import Message, send
from facilities import journal
from facilities.access import Actor
from facilities.models import Facility, Person
from facilities.queries import Staff
from surgeplan.models import marked

DRILL = "drill."  # starts the action of each entry that feeds and statistics must leave out


def note(
    actor: Actor,
    facility: Facility,
    action: str,
    summary: str,
    data: Mapping[str, object],
    now: datetime,
    *,
    drill: bool,
) -> None:
    journal.note(actor, facility, DRILL * drill + action, marked(summary, drill), data, now)


def tell(message: Message, now: datetime, *, drill: bool) -> None:
    subject, body = marked(message.subject, drill), marked(message.body, drill)
    send(messages=[replace(message, subject=subject, body=body)], now=now)


def coordinators(facility: Facility) -> Sequence[Person]:
    return Staff([facility]).coordinators(facility)
