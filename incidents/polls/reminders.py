"""Reminding the hospitals that have not answered."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q

from facilities import clock_skew, fault_isolation
from facilities.access import Actor
from facilities.models import Facility
from facilities.roles import Permission
from facilities.wording import count_noun
from incidents.polls import rules
from incidents.polls.models import Poll
from incidents.polls.notifications import (
    log_poll_action,
    notify_asker_of_unanswered,
    notify_hospitals,
)
from incidents.polls.queries import still_open
from incidents.polls.services import lock_poll


def send_due_reminders(*, now: datetime) -> None:
    """Send the automatic reminders that are due.

    It is idempotent. After an outage, only the latest reminder is sent.
    """
    unfinished = Q(stage__lt=rules.LAST_STAGE) | Q(due_at__gt=now - rules.LAST_CHASE_AFTER)
    polls = Poll.objects.filter(still_open(now), unfinished).order_by("id")
    due = [poll for poll in polls if _stage_to_enter(poll, now) is not None]
    advanced = fault_isolation.run_each_isolated(
        "chase_polls", due, lambda poll: _advance(poll, now)
    ).results
    failures = {facility: error for each in advanced for facility, error in each.items()}

    def show(facility: Facility) -> None:
        raise failures[facility]

    fault_isolation.run_each_isolated("chase_polls.hospitals", failures, show)


@transaction.atomic
def remind_now(*, actor: Actor, poll: Poll, now: datetime) -> list[Facility]:
    """Remind the hospitals that have not answered, and return those that were reminded."""
    actor.require(Permission.POLL, poll.region)
    poll = lock_poll(poll)
    if not poll.is_open(now):
        raise ValidationError("This poll is closed.")
    if not (silent := _unanswered_hospitals(poll)):
        raise ValidationError("Every active hospital has answered.")
    if poll.chased_at and -clock_skew.TOLERANCE <= now - poll.chased_at < rules.BETWEEN_CHASES:
        raise ValidationError("They were chased less than a minute ago.")
    if not (reached := _send_reminders(poll, silent, f"at-{now.timestamp():.0f}", now)):
        raise ValidationError("Nobody at those hospitals has an account to alert. Call them.")
    summary = f"Chased {count_noun(len(reached), 'hospital')}: {poll.title}"
    log_poll_action(actor, poll, poll.region, "poll.chased", summary, {}, now)
    return reached


def _stage_to_enter(poll: Poll, now: datetime) -> int | None:
    """Return the reminder stage that the poll should move to, or None if it should stay.

    That is a later stage, or an earlier one if reminders were sent while the clock was fast.
    """
    stage = rules.reminder_stage(poll.asked_at, poll.due_at, now)
    furthest = rules.reminder_stage(poll.asked_at, poll.due_at, now + clock_skew.TOLERANCE)
    return None if stage <= poll.stage <= furthest else stage


@transaction.atomic
def _advance(poll: Poll, now: datetime) -> dict[Facility, Exception]:
    """Send a poll's due reminders, and return the hospitals that failed, for the next sweep."""
    poll, failures = lock_poll(poll), {}
    stage = _stage_to_enter(poll, now)
    if stage is None or not poll.is_open(now):
        return {}
    if stage > poll.stage:
        silent = _unanswered_hospitals(poll)
        failures = fault_isolation.isolate(silent, partial(_remind, poll, stage, now)).failures
        if poll.stage < rules.AT_THE_DEADLINE <= stage:
            notify_asker_of_unanswered(poll, silent, now)
    if not failures:
        poll.stage = stage
        poll.save(update_fields=["stage"])
    return failures


@transaction.atomic
def _remind(poll: Poll, stage: int, now: datetime, silent: Sequence[Facility]) -> None:
    began = rules.reminder_times(poll.asked_at, poll.due_at)[stage - 1]
    done = poll.hospitals.filter(chased_at__range=(began, now + clock_skew.TOLERANCE))
    reminded = set(done.values_list("facility", flat=True))
    _send_reminders(
        poll, [each for each in silent if each.pk not in reminded], f"stage-{stage}", now
    )


def _unanswered_hospitals(poll: Poll) -> list[Facility]:
    unanswered = poll.hospitals.filter(answer=None).values("facility")
    there = Facility.objects.filter(pk__in=unanswered, active=True, region__in=poll.region.branch())
    return list(there.select_related("region"))


def _send_reminders(
    poll: Poll, silent: list[Facility], occasion: str, now: datetime
) -> list[Facility]:
    reached = notify_hospitals(poll, silent, now, chase=occasion)
    if reached:
        # A locked row is being answered. If that hangs, it must not hold up the others.
        free = poll.hospitals.filter(facility__in=reached).select_for_update(skip_locked=True)
        rows = poll.hospitals.filter(pk__in=list(free.values_list("pk", flat=True)))
        rows.update(alerted=True, chases=F("chases") + 1, chased_at=now)
        poll.chased_at = now
        poll.save(update_fields=["chased_at"])
    return reached
