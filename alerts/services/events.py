"""Announcing a change in a facility's condition to those who subscribe to it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from alerts.audience import Audience
from alerts.kinds import Kind
from alerts.models import Agency, Condition
from alerts.services.sending import Message, send
from facilities.access import Actor
from facilities.models import Facility, Person


@dataclass(frozen=True)
class Event:
    """How a facility stands in one respect. It is announced if `state` differs from the last."""

    facility: Facility
    kind: Kind
    state: str
    rank: int  # 0 is normal. The kind's levels give the rest.
    headline: str
    detail: str = ""
    critical: bool = False
    people: Sequence[Person] = ()  # told whatever they have chosen
    agencies: Sequence[Agency] = ()
    link: str = ""  # by default, the facility's own page
    already_told: Sequence[Person] = ()  # by another message about the same thing


def last_states(kind: Kind, facility_ids: Iterable[int] | None = None) -> dict[int, str]:
    """What was last announced, by facility id."""
    found = Condition.objects.filter(kind=kind.key)
    if facility_ids is not None:
        found = found.filter(facility__in=facility_ids)
    return dict(found.values_list("facility", "state"))


@transaction.atomic(savepoint=False)
def announce(*, actor: Actor, events: Sequence[Event], now: datetime) -> None:
    """Tell subscribers of each change and each recovery. The caller holds the facilities' locks."""
    if not events:
        return
    stored = Condition.objects.filter(facility__in={event.facility.pk for event in events})
    last = {(each.facility_id, each.kind): each for each in stored}
    changes: list[tuple[Event, Condition, int]] = []
    for event in events:
        before = last.get((event.facility.pk, event.kind.key), Condition(rank=0, changes=0))
        if event.state != before.state:
            after = Condition(
                facility=event.facility,
                kind=event.kind.key,
                state=event.state,
                rank=event.rank,
                changes=before.changes + 1,
            )
            changes.append((event, after, max(event.rank, before.rank)))
    Condition.objects.bulk_create(
        [after for _, after, _ in changes],
        update_conflicts=True,
        unique_fields=["facility", "kind"],
        update_fields=["state", "rank", "changes"],
        batch_size=1000,
    )
    if news := [change for change in changes if change[2]]:
        audience = Audience([event.facility for event, _, _ in news])
        send(messages=[_message(actor, *change, audience) for change in news], now=now)


def _message(
    actor: Actor, event: Event, after: Condition, rank: int, audience: Audience
) -> Message:
    facility = event.facility
    muted = audience.of(facility, event.kind, rank) | dict.fromkeys(event.people, ())
    # Nobody is asked to acknowledge their own alert.
    left_out = {*event.already_told, actor.person if event.critical else None}
    subject = f"{facility}: {event.headline}"
    phone = f"Phone: {facility.phone}" if facility.phone else ""
    return Message(
        key=f"{event.kind.key}:{facility.pk}:{after.changes}",
        subject=f"CRITICAL. {subject}" if event.critical else subject,
        body="\n\n".join(filter(None, [f"{subject}.", event.detail, phone])),
        link=event.link or facility.get_absolute_url(),
        link_text="See how it stands now",
        people=[person for person in muted if person not in left_out],
        muted=muted,
        agencies=event.agencies,
        critical_at=facility if event.critical else None,
    )
