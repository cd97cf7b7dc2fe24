"""The request for increased patient accommodations, from draft through decision to expiry."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from alerts.services import Message, send
from facilities import fault_isolation, journal, wording
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility
from facilities.queries import StaffDirectory
from facilities.roles import SUPERVISOR, Permission
from facilities.services.changes import apply_changes
from surgeplan.models import Accommodation

WARNED_BEFORE = timedelta(hours=24)  # or, of a shorter term, its last quarter
LONGEST_TERM = timedelta(days=366)
# Catches a mistyped year, for which no expiry reminder would ever be sent.
STARTS_WITHIN = timedelta(days=90)
# After an outage, how long after the end it is still worth saying that it has ended.
CATCH_UP = timedelta(days=7)
DECISION_FIELDS = ("granted", "given_by", "conditions", "starts_at", "ends_at")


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
        journal.log(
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
    if granted:
        record.starts_at, record.ends_at = _term(starts_at, ends_at, now)
    record.save()
    journal.log(actor, facility, "accommodation.decided", _decided(record), {"id": record.pk}, now)
    return record


@transaction.atomic
def correct_decision(
    *, actor: Actor, decided: Accommodation, changes: Mapping[str, Any], now: datetime
) -> bool:
    """Change some of a recorded decision, and return whether it differs. The journal keeps both."""
    record = _locked(actor, decided.facility, decided)
    if record is None or record.granted is None:
        raise ValidationError("No decision has been recorded on this request.")
    values = {name: changes.get(name, getattr(record, name)) for name in DECISION_FIELDS}
    if values["granted"]:
        # An old permission can still be corrected, so a start that stays is not checked again.
        stays = record.starts_at if values["starts_at"] == record.starts_at else None
        _term(values["starts_at"], values["ends_at"], stays or now)
    else:
        values["starts_at"] = values["ends_at"] = None
    if changed := apply_changes(record, values):
        if "ends_at" in changed:
            record.end_corrected_at = now
        record.save()
        summary, data = f"Corrected: {_decided(record)}", {"id": record.pk, **changed}
        journal.log(actor, record.facility, "accommodation.decided", summary, data, now)
    return bool(changed)


@transaction.atomic
def discard_draft(*, actor: Actor, draft: Accommodation, now: datetime) -> None:
    record = _undecided(actor, draft.facility, draft)
    assert record is not None
    record.discarded_at = now
    record.save()
    summary = f"Discarded the draft of a {record}"
    journal.log(actor, record.facility, "accommodation.discarded", summary, {"id": record.pk}, now)


def send_expiry_reminders(*, now: datetime) -> None:
    """Remind each hospital before its permission ends, and say when it has."""
    near = Accommodation.objects.filter(
        granted=True, ends_at__range=(now - CATCH_UP, now + WARNED_BEFORE), facility__active=True
    )

    def remind(facilities: Sequence[Facility]) -> None:
        records = near.filter(facility__in=facilities).select_related("facility__region")
        staff = StaffDirectory(facilities)
        reminders = (_reminder(record, staff, now) for record in records)
        send(messages=[message for message in reminders if message], now=now)

    holders = Facility.objects.filter(pk__in=near.values("facility")).select_related("region")
    fault_isolation.run_isolated("watch_accommodations", holders, remind)


def _reminder(record: Accommodation, staff: StaffDirectory, now: datetime) -> Message | None:
    facility, starts_at, ends_at = record.facility, record.starts_at, record.ends_at
    assert starts_at and ends_at
    if now < ends_at - min(WARNED_BEFORE, (ends_at - starts_at) / 4):
        return None
    verb = "ended" if now >= ends_at else "ends"
    when = wording.format_datetime(ends_at, facility.zone)
    said = f"permission for {wording.count_noun(record.beds, 'more bed')} {verb} {when}"
    corrected = f":{ends_at.timestamp():.0f}" if record.end_corrected_at else ""
    return Message(
        key=f"accommodation.{verb}:{record.pk}{corrected}",
        subject=f"{facility}: {said}",
        body=f"The {said}. To go on using them, ask {record.office} again.",
        link=record.get_absolute_url(),
        link_text="See the request",
        people=staff.at(facility, SUPERVISOR) or staff.reporters(facility),
    )


def _decided(record: Accommodation) -> str:
    said = f"{record.given_by} {'granted' if record.granted else 'refused'} the {record}"
    if record.ends_at:
        said += f", until {wording.format_datetime(record.ends_at, record.facility.zone)}"
    return said


def _locked(actor: Actor, facility: Facility, record: Accommodation | None) -> Accommodation | None:
    actor.require(Permission.MANAGE, locks.lock_facilities([facility.pk])[facility.pk])
    return record and Accommodation.objects.get(pk=record.pk, facility=facility)


def _undecided(
    actor: Actor, facility: Facility, draft: Accommodation | None
) -> Accommodation | None:
    record = _locked(actor, facility, draft)
    if record and not record.is_draft:
        ended = "discarded" if record.discarded_at else "decided"
        raise ValidationError(f"This request has been {ended}. Make a new one.")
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
