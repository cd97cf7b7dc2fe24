"""Reminding the hospitals that have not answered."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F

from facilities.access import Actor
from facilities.models import Facility
from facilities.roles import Permission
from facilities.wording import counted
from regional.models.polls import Poll
from regional.polls import rules
from regional.polls.queries import still_open
from regional.polls.services import hold
from regional.polls.telling import alert, name_the_silent, note


def chase_due(*, now: datetime) -> None:
    """Running it twice sends nothing twice. After an outage, only the latest reminder goes."""
    for poll in Poll.objects.filter(still_open(now), stage__lt=rules.LAST_STAGE).order_by("id"):
        stage = rules.chase_stage(poll.asked_at, poll.due_at, now)
        if stage > poll.stage:
            _advance(poll, stage, now)


@transaction.atomic
def chase_now(*, actor: Actor, poll: Poll, now: datetime) -> list[Facility]:
    """Returns the hospitals that were reminded."""
    actor.require(Permission.POLL, poll.region)
    poll = hold(poll)
    if not poll.is_open(now):
        raise ValidationError("This poll is closed.")
    if not (silent := _silent(poll)):
        raise ValidationError("Every active hospital has answered.")
    if poll.chased_at and now - poll.chased_at < rules.BETWEEN_CHASES:
        raise ValidationError("They were chased less than a minute ago.")
    if not (reached := _chase(poll, silent, f"at-{now.timestamp():.0f}", now)):
        raise ValidationError("Nobody at those hospitals has an account to alert. Call them.")
    summary = f"Chased {counted(len(reached), 'hospital')}: {poll.title}"
    note(actor, poll, poll.region, "poll.chased", summary, {}, now)
    return reached


@transaction.atomic
def _advance(poll: Poll, stage: int, now: datetime) -> None:
    poll = hold(poll)
    if stage <= poll.stage or not poll.is_open(now):
        return
    silent = _silent(poll)
    _chase(poll, silent, f"stage-{stage}", now)
    if poll.stage < rules.AT_THE_DEADLINE <= stage:
        name_the_silent(poll, silent, now)
    poll.stage = stage
    poll.save(update_fields=["stage"])


def _silent(poll: Poll) -> list[Facility]:
    unanswered = poll.hospitals.filter(answer=None).values("facility")
    there = Facility.objects.filter(pk__in=unanswered, active=True, region__in=poll.region.branch())
    return list(there.select_related("region"))


def _chase(poll: Poll, silent: list[Facility], occasion: str, now: datetime) -> list[Facility]:
    reached = alert(poll, silent, now, chase=occasion)
    if reached:
        rows = poll.hospitals.filter(facility__in=reached)
        rows.update(alerted=True, chases=F("chases") + 1, chased_at=now)
        poll.chased_at = now
        poll.save(update_fields=["chased_at"])
    return reached
