"""Announcing a change in a facility's condition to those who subscribe to it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from alerts.audience import Audience
from alerts.kinds import CRITICAL_MARK, DISASTER, FACILITY, AlertKind
from alerts.models import Acknowledgment, Agency, Condition
from alerts.services.sending import Message, send
from facilities import wording
from facilities.access import Actor
from facilities.db.bulk_insert import upsert
from facilities.db.compiled_queries import compiled_query
from facilities.models import Facility, Person


@dataclass(frozen=True)
class Event:
    """A facility's state of one kind. It is announced if `state` differs from the last one."""

    facility: Facility
    kind: AlertKind
    state: str
    rank: int  # 0 is normal. The kind's levels give the rest.
    headline: str
    detail: str = ""
    critical: bool = False
    people: Sequence[Person] = ()  # told whatever they have chosen
    agencies: Sequence[Agency] = ()
    link: str = ""  # by default, the facility's own page
    already_told: Sequence[Person] = ()  # by another message about the same thing
    ends_at: datetime | None = None  # a new end is announced, though the state is the same


def last_states(kind: AlertKind, facility_ids: Iterable[int] | None = None) -> dict[int, str]:
    """Return the state that was last announced, by facility id."""
    found = Condition.objects.filter(kind=kind.key)
    if facility_ids is not None:
        found = found.filter(facility__in=facility_ids)
    return dict(found.values_list("facility", "state"))


@transaction.atomic(savepoint=False)
def announce(*, actor: Actor, events: Sequence[Event], now: datetime) -> None:
    """Tell subscribers of each change and each recovery. The caller holds the facilities' locks."""
    if not events:
        return
    stored = _conditions_at(list({event.facility.pk for event in events}))
    last = {(each.facility_id, each.kind): each for each in stored}
    changes: list[tuple[Event, Condition, Condition]] = []
    for event in events:
        before = last.get((event.facility.pk, event.kind.key), Condition(rank=0, changes=0))
        if event.state != before.state or _moved(event, before):
            after = Condition(
                facility=event.facility,
                kind=event.kind.key,
                state=event.state,
                rank=event.rank,
                changes=before.changes + 1,
                ends_at=event.ends_at,
            )
            changes.append((event, before, after))
    upsert([after for _, _, after in changes], unique=["facility", "kind"])
    if news := [(event, was, now_is) for event, was, now_is in changes if was.rank or now_is.rank]:
        audience = Audience([event.facility for event, _, _ in news])
        send(messages=[_message(actor, *change, audience) for change in news], now=now)


def closure_recipients(facility: Facility) -> list[Person]:
    """Return the people who were sent a critical alert that is still in force.

    Each such alert says that the hospital is closed to ambulances, so they need no other.
    """
    standing = Condition.objects.filter(facility=facility, kind__in=[DISASTER.key, FACILITY.key])
    keys = [_key(condition) for condition in standing]
    told = Acknowledgment.objects.filter(notice__key__in=keys).values("person")
    return list(Person.objects.filter(pk__in=told))


@compiled_query
def _conditions_at(facility_ids: list[int]) -> QuerySet[Condition]:
    return Condition.objects.filter(facility__in=facility_ids)


def _key(condition: Condition) -> str:
    return f"{condition.kind}:{condition.facility_id}:{condition.changes}"


def _moved(event: Event, before: Condition) -> str:
    """Return "extended" or "shortened" if only the end time has changed, or else ""."""
    was, now_is = before.ends_at, event.ends_at
    if event.state != before.state or not (was and now_is) or was == now_is:
        return ""
    return "extended" if now_is > was else "shortened"


def _message(
    actor: Actor, event: Event, before: Condition, after: Condition, audience: Audience
) -> Message:
    facility, rank = event.facility, max(before.rank, after.rank)
    muted = audience.of(facility, event.kind, rank) | dict.fromkeys(event.people, ())
    # Nobody is asked to acknowledge their own alert.
    left_out = {*event.already_told, actor.person if event.critical else None}
    subject = f"{facility}: {event.headline}"
    earlier_end = ""
    if (moved := _moved(event, before)) and before.ends_at:
        subject += f" ({moved})"
        earlier_end = f"It was to end {wording.format_datetime(before.ends_at, facility.zone)}."
    phone = f"Phone: {facility.phone}" if facility.phone else ""
    return Message(
        key=_key(after),
        subject=CRITICAL_MARK + subject if event.critical else subject,
        body="\n\n".join(filter(None, [f"{subject}.", earlier_end, event.detail, phone])),
        link=event.link or facility.get_absolute_url(),
        link_text="See how it stands now",
        people=[person for person in muted if person not in left_out],
        muted=muted,
        agencies=event.agencies,
        critical_at=facility if event.critical else None,
    )
