"""Declaring and ending an internal disaster. Both queue their alerts in the same transaction."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from alerts.kinds import DISASTER
from alerts.queries import agencies_over
from alerts.services.events import Event, announce
from edimpact.models import CurrentEd, InternalDisaster
from facilities import journal, wording
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility, Person
from facilities.queries import StaffDirectory
from facilities.reporting import begin_report, observation_time
from facilities.roles import Permission


@transaction.atomic
def declare_disaster(
    *,
    actor: Actor,
    facility: Facility,
    cause: str,
    now: datetime,
    observed_at: datetime | None = None,
) -> InternalDisaster:
    facility = begin_report(actor, facility, Permission.DECLARE)
    cause = " ".join(cause.split())
    if not cause:
        raise ValidationError({"cause": "Say what has happened."})
    if InternalDisaster.objects.filter(facility=facility, ended_at=None).exists():
        raise ValidationError(f"{facility} is already in an internal disaster.")
    disaster = InternalDisaster.objects.create(
        facility=facility,
        cause=cause,
        observed_at=observation_time(observed_at, now),
        reported_at=now,
        reported_by=actor.person,
    )
    CurrentEd.objects.update_or_create(facility=facility, defaults={"disaster": disaster})
    summary = f"Declared an internal disaster: {cause}"
    journal.log(actor, facility, "disaster.declared", summary, {"id": disaster.pk}, now)
    _notify(actor, disaster, now)
    return disaster


@transaction.atomic
def end_disaster(
    *, actor: Actor, facility: Facility, now: datetime, seen: int | None = None
) -> InternalDisaster:
    """End the facility's open internal disaster.

    `seen` is the id of the disaster that the user's page showed. If another is open, it is refused.
    """
    facility = locks.lock_facilities([facility.pk])[facility.pk]
    actor.require(Permission.DECLARE, facility)
    disaster = InternalDisaster.objects.filter(facility=facility, ended_at=None).first()
    if disaster is None:
        raise ValidationError(f"{facility} is not in an internal disaster.")
    if seen not in (None, disaster.pk):
        raise ValidationError(
            f"That disaster has ended, and another is declared: {disaster.cause}. "
            "To end this one too, start again from the hospital’s page."
        )
    disaster.ended_at, disaster.ended_by = max(now, disaster.observed_at), actor.person
    disaster.save(update_fields=["ended_at", "ended_by"])
    CurrentEd.objects.filter(facility=facility).update(disaster=None)
    summary = "Ended the internal disaster"
    journal.log(actor, facility, "disaster.ended", summary, {"id": disaster.pk}, now)
    _notify(actor, disaster, now)
    return disaster


def mandatory_recipients(facility: Facility) -> list[Person]:
    return StaffDirectory([facility]).coordinators(facility)


def _notify(actor: Actor, disaster: InternalDisaster, now: datetime) -> None:
    facility, ended = disaster.facility, disaster.ended_at
    when = wording.format_datetime(ended or disaster.observed_at, facility.zone)
    if ended:
        headline = "the internal disaster has ended"
        detail = f"It ended {when}. Check how the hospital stands before you send patients."
    else:
        headline = "internal disaster, take no 9-1-1 patients there"
        detail = f"Cause: {disaster.cause}\nDeclared {when}."
    event = Event(
        facility,
        DISASTER,
        state="" if ended else str(disaster.pk),
        rank=0 if ended else 1,
        headline=headline,
        detail=detail,
        critical=not ended,
        people=mandatory_recipients(facility),
        agencies=list(agencies_over(facility.region)),
    )
    announce(actor=actor, events=[event], now=now)
