"""The request for increased patient accommodations, from draft through decision to expiry."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from alerts.services import Message, send
from facilities import journal, wording
from facilities.access import Actor
from facilities.models import Facility
from facilities.queries import Staff
from facilities.roles import SUPERVISOR, Permission
from facilities.services.changes import apply_changes
from surgeplan.models import Accommodation

WARNED_BEFORE = timedelta(hours=24)  # or, of a shorter term, its last quarter
LONGEST_TERM = timedelta(days=366)
# A decision cannot be changed, and one with a mistyped year would never be reminded of.
STARTS_WITHIN = timedelta(days=90)
# After an outage, how long after the end it is still worth saying that it has ended.
CATCH_UP = timedelta(days=7)


@transaction.atomic
def save_draft(
    *,
    actor: Actor,
    facility: Facility,
    draft: Accommodation | None,
    values: Mapping[str, Any],
    now: datetime,
) -> Accommodation:
    record = _undecided(actor, facility, draft) or Accommodation(
        facility=facility, observed_at=now, reported_at=now, reported_by=actor.person
    )
    if changed := apply_changes(record, values):
        if not record.beds:
            raise ValidationError({"beds": "Ask for 1 or more."})
        if "other" in record.facts and not record.other:
            raise ValidationError({"other": "Describe the other fact that you ticked."})
        record.save()
        summary = f"{'Edited' if draft else 'Drafted'} a {record}"
        journal.note(
            actor, facility, "accommodation.drafted", summary, {"id": record.pk, **changed}, now
        )
    return record


@transaction.atomic
def record_decision(
    *,
    actor: Actor,
    draft: Accommodation,
    granted: bool,
    given_by: str,
    now: datetime,
    conditions: str = "",
    starts_at: datetime | None = None,
    ends_at: datetime | None = None,
) -> Accommodation:
    facility = draft.facility
    record = _undecided(actor, facility, draft)
    assert record is not None
    record.granted, record.given_by, record.conditions = granted, given_by, conditions
    summary = f"{given_by} {'granted' if granted else 'refused'} the {record}"
    if granted:
        record.starts_at, record.ends_at = _term(starts_at, ends_at, now)
        summary += f", until {wording.day_and_clock(record.ends_at, facility.zone)}"
    record.save()
    journal.note(actor, facility, "accommodation.decided", summary, {"id": record.pk}, now)
    return record


def watch_terms(*, now: datetime) -> None:
    """Remind each hospital before its permission ends, and say when it has."""
    near = Accommodation.objects.filter(
        granted=True, ends_at__range=(now - CATCH_UP, now + WARNED_BEFORE), facility__active=True
    )
    records = list(near.select_related("facility__region"))
    staff = Staff(record.facility for record in records)
    messages = []
    for record in records:
        facility, starts_at, ends_at = record.facility, record.starts_at, record.ends_at
        assert starts_at and ends_at
        if now >= ends_at - min(WARNED_BEFORE, (ends_at - starts_at) / 4):
            verb = "ended" if now >= ends_at else "ends"
            when = wording.day_and_clock(ends_at, facility.zone)
            said = f"permission for {record.beds:,} more beds {verb} {when}"
            messages.append(
                Message(
                    key=f"accommodation.{verb}:{record.pk}",
                    subject=f"{facility}: {said}",
                    body=f"The {said}. To go on using them, ask {record.office} again.",
                    link=record.get_absolute_url(),
                    link_text="See the request",
                    people=staff.at(facility, SUPERVISOR) or staff.reporters(facility),
                )
            )
    send(messages=messages, now=now)


def _undecided(
    actor: Actor, facility: Facility, draft: Accommodation | None
) -> Accommodation | None:
    actor.require(Permission.MANAGE, journal.lock([facility.pk])[facility.pk])
    record = draft and Accommodation.objects.get(pk=draft.pk, facility=facility)
    if record and record.granted is not None:
        raise ValidationError("This request has been decided. Make a new one.")
    return record


def _term(
    starts_at: datetime | None, ends_at: datetime | None, now: datetime
) -> tuple[datetime, datetime]:
    if starts_at is None or ends_at is None:
        missing = [name for name, at in (("starts_at", starts_at), ("ends_at", ends_at)) if not at]
        raise ValidationError(dict.fromkeys(missing, "A permission has a start and an end."))
    if abs(starts_at - now) > STARTS_WITHIN:
        raise ValidationError(
            {"starts_at": f"Use a day within {STARTS_WITHIN.days} days of today."}
        )
    if not timedelta() < ends_at - starts_at <= LONGEST_TERM:
        raise ValidationError({"ends_at": "The end must follow the start, within a year."})
    return starts_at, ends_at
