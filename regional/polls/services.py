"""Asking, answering and closing. Pages, the API and the demo all come through here."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from facilities import journal
from facilities.access import Actor
from facilities.doubts import Doubt
from facilities.inserting import insert
from facilities.models import Facility, Region
from facilities.reporting import begin_report, observed
from facilities.roles import Permission
from facilities.wording import counted, near
from regional.models.polls import Poll, PollAnswer, PolledHospital
from regional.polls import rules
from regional.polls.telling import alert, note
from regional.queries import on_board
from statewide.services import report_status


@transaction.atomic
def ask(
    *,
    actor: Actor,
    region: Region,
    kind: str,
    due_at: datetime,
    now: datetime,
    sub_region: str | None = None,
    facilities: Collection[str] | None = None,
    bed_types: Collection[str] | None = None,
    questions: Sequence[Mapping[str, Any]] = (),
    message: str = "",
    drill: bool = False,
) -> Poll:
    """Poll every active hospital, or those of a `sub_region` (a slug), or `facilities` (codes)."""
    actor.require(Permission.POLL, region)
    with _refusing():
        asked = rules.questions_for(kind, bed_types, questions)
    if not rules.SHORTEST <= due_at - now <= rules.LONGEST:
        said = f"The deadline must be between a minute and {rules.LONGEST.days} days from now."
        raise ValidationError({"due_at": said})
    locked = journal.lock(_chosen(actor, region, sub_region, facilities))
    poll = Poll.objects.create(
        region=region,
        kind=kind,
        title=asked[0].label if kind == "custom" else f"{rules.KINDS[kind].label} poll",
        message=" ".join(message.split()),
        stored_questions=[each._asdict() for each in asked],
        drill=drill,
        asked_by=actor.person,
        asked_at=now,
        due_at=due_at,
    )
    alerted = {each.pk for each in alert(poll, list(locked.values()), now)}
    insert([PolledHospital(poll=poll, facility_id=pk, alerted=pk in alerted) for pk in locked])
    journal.restamp(locked)  # so that it appears on pages that are already open there
    summary = f"Asked {counted(len(locked), 'hospital')}: {poll.title}"
    note(actor, poll, region, "poll.asked", summary, {}, now)
    return poll


@transaction.atomic
def answer(
    *,
    actor: Actor,
    poll: Poll,
    facility: Facility,
    values: Mapping[str, object],
    now: datetime,
    comment: str = "",
    observed_at: datetime | None = None,
) -> PollAnswer:
    """Store a hospital's whole answer. A real poll's standard counts become its status too."""
    facility = begin_report(actor, facility)
    # Read under the hospital's lock, which closing takes too.
    rows = PolledHospital.objects.select_related("poll", "answer")
    row = rows.filter(poll=poll, facility=facility).first()
    if row is None:
        raise ValidationError(f"{facility} was not asked this poll.")
    poll, before = row.poll, row.answer
    if not poll.is_open(now):
        closed = near(poll.closes_at, now, facility.zone)
        raise ValidationError(f"This poll closed at {closed}, so the answer was not saved.")
    with _refusing():
        given = rules.read_answer(poll.questions, values)
    if not given:
        raise ValidationError("Answer at least one question.")
    at = observed(observed_at, now, before.observed_at if before else None)
    overtaken = before is not None and at < before.observed_at
    stored = PollAnswer.objects.create(
        poll=poll,
        facility=facility,
        values=given,
        comment=" ".join(comment.split()),
        late=now > poll.due_at,
        on_behalf=actor.person is not None and not actor.works_at(facility),
        warnings=[*doubts_about(poll, facility, given), *([_NOT_NEWEST] if overtaken else [])],
        observed_at=at,
        reported_at=now,
        reported_by=actor.person,
    )
    if not overtaken:
        row.answer, row.first_answered_at = stored, row.first_answered_at or now
        row.save(update_fields=["answer", "first_answered_at"])
    asked = [each for each in poll.questions if each.key in given]
    said = "; ".join(f"{each.label} {each.worded(given[each.key])}" for each in asked)
    summary = f"{'Changed the answer to' if before else 'Answered'} “{poll.title}”: {said}"
    note(actor, poll, facility, "poll.answered", summary, {"id": stored.pk}, now)
    counts = {each.key: given[each.key] for each in asked if each.standard}
    if counts and not poll.drill:
        report_status(
            actor=actor, facility=facility, values=counts, observed_at=observed_at, now=now
        )
    return stored


@transaction.atomic
def close(*, actor: Actor, poll: Poll, now: datetime) -> Poll:
    """Take no more answers, and chase nobody."""
    actor.require(Permission.POLL, poll.region)
    locked = journal.lock(poll.hospitals.values_list("facility", flat=True))
    poll = hold(poll)
    if not poll.is_open(now):
        raise ValidationError("This poll is already closed.")
    poll.closed_at = now
    poll.save(update_fields=["closed_at"])
    journal.restamp(locked)
    note(actor, poll, poll.region, "poll.closed", f"Closed “{poll.title}”", {}, now)
    return poll


def hold(poll: Poll) -> Poll:
    """Make those who close or chase it take turns. Hospitals' locks, if any, are taken first."""
    return Poll.objects.select_for_update(no_key=True).get(pk=poll.pk)


def doubts_about(poll: Poll, facility: Facility, values: Mapping[str, object]) -> list[Doubt]:
    doubted = rules.unlikely(values, facility.licensed_beds)
    return [
        {
            "field": each.key,
            "code": "over_licensed_beds",
            "message": f"{each.label}: {values[each.key]:,} is more than the hospital’s "
            f"{facility.licensed_beds:,} licensed beds.",
        }
        for each in poll.questions
        if each.key in doubted
    ]


_NOT_NEWEST: Doubt = {
    "field": "observed_at",
    "code": "not_newest",
    "message": "A later answer stands, so this one is kept only as history.",
}


def _chosen(
    actor: Actor, region: Region, sub_region: str | None, codes: Collection[str] | None
) -> list[int]:
    if sub_region is not None:
        if codes is not None:
            raise ValidationError({"facilities": "Give hospitals or a sub-region, but not both."})
        below = region.branch().filter(slug=sub_region).first()
        if below is None:
            raise ValidationError({"sub_region": f"There is no such region in {region}."})
        region = below
    active = dict(on_board(actor, region).values_list("code", "pk"))
    if codes is None:
        if not active:
            raise ValidationError(f"{region} has no active hospital to ask.")
        return list(active.values())
    if not codes:
        raise ValidationError({"facilities": "Choose at least one hospital."})
    if unknown := [code for code in codes if code not in active]:
        named = ", ".join(unknown[:10])
        raise ValidationError({"facilities": f"Not an active hospital in {region}: {named}."})
    return [active[code] for code in codes]


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except rules.PollError as error:
        raise ValidationError(dict(error.problems)) from error
