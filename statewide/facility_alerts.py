"""Alerts about the facility and security statuses.

Diversion is announced by `hospital/`, which alone knows whether an ambulance can go there.
"""

from collections.abc import Collection, Mapping
from datetime import datetime

from alerts import kinds
from alerts.services.events import Event, announce
from facilities import wording
from facilities.access import Actor
from facilities.models import Facility
from statewide.rules.status import ElementValue
from statewide.rules.terms import CLOSED_TO_EMS, FACILITY, SECURITY

_RANKS = {"": 0, "yellow": 1, "orange": 1, "red": 2}


def announce_statuses(
    actor: Actor,
    facility: Facility,
    held: Mapping[str, ElementValue],
    reported: Collection[str],
    now: datetime,
) -> None:
    events = []
    for element, kind in (FACILITY, kinds.FACILITY), (SECURITY, kinds.SECURITY):
        if element.key not in reported:
            continue
        status = held[element.key]
        term = element.terms[status.value]
        comments = [held[name].value for name in element.companions if held[name].value]
        since = f"Since {wording.format_datetime(status.since, facility.zone)}."
        closes = element is FACILITY and status.value in CLOSED_TO_EMS
        # A text message has only the headline, and its readers get no other notice of the closure.
        so = ", send no ambulances" if closes else ""
        events.append(
            Event(
                facility,
                kind,
                state=status.value,
                rank=_RANKS[term.tone],
                headline=f"the {element.label.lower()} status is {term.label.lower()}{so}",
                detail="\n".join([f"{term.means.rstrip('.')}.", *comments, since]),
                critical=closes,
            )
        )
    announce(actor=actor, events=events, now=now)
