"""Entering, changing and leaving a level, and ticking its checklist."""

from collections.abc import Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from alerts.audience import Audience
from alerts.kinds import SURGE_LEVEL
from alerts.queries import agencies_over
from alerts.services import Message
from facilities import wording
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility
from facilities.neighbors import nearest
from facilities.queries import StaffDirectory
from facilities.reporting import observation_time, outranks
from facilities.roles import SUPERVISOR, VIEWER, Permission
from surgeplan.models import Activation, LevelChange, LevelRequest, SurgePlan, Tick
from surgeplan.queries import notice_key, plan_of, running_activation
from surgeplan.rules.levels import COMMAND_CENTER_FROM, LEVELS, name_of, permission_needed
from surgeplan.services.notifications import coordinators, log, notify
from surgeplan.services.requests import withdraw_drill_requests, withdraw_level_requests


class LevelConflictError(ValidationError):
    """The level is no longer the one that the person saw."""


@transaction.atomic
def change_level(
    *,
    actor: Actor,
    facility: Facility,
    level: int,
    reason: str,
    now: datetime,
    drill: bool = False,
    commander: str | None = None,
    seen: int | None = None,
    observed_at: datetime | None = None,
) -> LevelChange:
    """Activate, raise, lower or stand down (level 0), or hand over command at the same level.

    `seen` is the level that the person's page showed.
    """
    facility = locks.lock_facilities([facility.pk])[facility.pk]
    activation = running_activation(facility, drill)
    before = activation.level if activation else 0
    actor.require(
        Permission.ACTIVATE if level == before else permission_needed(before, level), facility
    )
    if seen not in (None, before):
        raise LevelConflictError(f"Someone has changed the level. It is now: {name_of(before)}.")
    _check(facility, activation, level, reason, commander or "")
    # Past activations count too, or a backdated one could start inside the one before it.
    earlier = LevelChange.objects.filter(facility=facility, activation__drill=drill)
    last = earlier.order_by("id").values_list("observed_at", flat=True).last()
    at = observation_time(observed_at, now, last)
    if last and outranks(last, at, now):
        raise ValidationError({"observed_at": "This is before the last change of level."})
    if not level:
        withdraw_level_requests(actor=actor, facility=facility, drill=drill, now=now)

    if activation is None:
        plan = plan_of(facility)
        lists = {str(number): plan.checklist(number) for number in LEVELS}
        activation = Activation(
            facility=facility,
            drill=drill,
            started_at=at,
            plan={"checklists": lists, "contacts": plan.contacts},
            commander=str(actor.person) if commander is None and actor.works_at(facility) else "",
        )
    activation.started_at = min(activation.started_at, at)  # it may have begun on a fast clock
    activation.level, activation.ended_at = level, None if level else at
    activation.commander = commander or activation.commander
    activation.save()
    change = LevelChange.objects.create(
        facility=facility,
        activation=activation,
        level=level,
        reason=reason,
        commander=activation.commander,
        observed_at=at,
        reported_at=now,
        reported_by=actor.person,
    )
    did = _in_words(before, level, activation)
    data = {"id": change.pk, "activation": activation.pk, "level": level}
    log(actor, facility, "level.changed", f"{did}: {reason}", data, now, drill=drill)
    if level != before:
        _update_plan_and_requests(actor, change, now)
        _notify_of_change(change, before, did, now)
    return change


@transaction.atomic
def change_levels(
    *,
    actor: Actor,
    facilities: Sequence[Facility],
    level: int,
    reason: str,
    now: datetime,
    drill: bool = False,
) -> list[LevelChange]:
    """Set several hospitals to one level atomically, as a health officer.

    A hospital that is already at the level is left alone.
    """
    changes = []
    for facility in locks.lock_facilities(facility.pk for facility in facilities).values():
        actor.require(Permission.ACTIVATE_REGION, facility)
        activation = running_activation(facility, drill)
        if level != (activation.level if activation else 0):
            changes.append(
                change_level(
                    actor=actor, facility=facility, level=level, reason=reason, drill=drill, now=now
                )
            )
    return changes


@transaction.atomic
def tick(
    *,
    actor: Actor,
    activation: Activation,
    step: str,
    done: bool,
    now: datetime,
    observed_at: datetime | None = None,
) -> None:
    """Tick or untick a checklist step. Ticking it again keeps who first ticked it, and when."""
    facility = locks.lock_facilities([activation.facility_id])[activation.facility_id]
    actor.require(Permission.REPORT, facility)
    activation.refresh_from_db()
    if not activation.level:
        raise ValidationError("This has been stood down, so its checklist is closed.")
    reached = set(activation.changes.values_list("level", flat=True))
    steps = {key: text for level in reached for key, (_, text) in activation.steps(level).items()}
    if step not in steps:
        raise ValidationError("This step is not on the checklist.")
    if done:
        doer = {"at": observation_time(observed_at, now), "by": actor.person}
        changed = Tick.objects.get_or_create(activation=activation, step=step, defaults=doer)[1]
    else:
        changed = bool(Tick.objects.filter(activation=activation, step=step).delete()[0])
    if changed:
        summary = f"{'Done' if done else 'Not done after all'}: {steps[step]}"
        data = {"activation": activation.pk, "step": step, "done": done}
        log(actor, facility, "checklist.ticked", summary, data, now, drill=activation.drill)


def _check(
    facility: Facility, activation: Activation | None, level: int, reason: str, commander: str
) -> None:
    if level and not facility.active:
        raise ValidationError(f"{facility} is inactive.")
    if not reason.strip():
        raise ValidationError({"reason": "Say why."})
    if activation is None and not level:
        raise ValidationError({"level": "No level is active."})
    if activation and level == activation.level and commander in ("", activation.commander):
        raise ValidationError({"level": f"{name_of(level)} is active already."})


def _in_words(before: int, level: int, activation: Activation) -> str:
    if not level:
        return f"Stood down from {name_of(before)}"
    if level == before:
        return f"Gave command to {activation.commander}"
    if not before:
        return f"Activated {name_of(level)}"
    return f"{'Raised' if level > before else 'Lowered'} to {name_of(level)}"


def _update_plan_and_requests(actor: Actor, change: LevelChange, now: datetime) -> None:
    """Store the level that boards read, and close the requests that this change answers."""
    drill = change.activation.drill
    if not drill:
        state = {"level": change.level, "level_since": change.observed_at}
        SurgePlan.objects.update_or_create(facility=change.facility, defaults=state)
    waiting = LevelRequest.objects.filter(facility=change.facility, drill=drill, outcome="")
    decided = {"decided_at": now, "decided_by": actor.person}
    waiting.filter(level__lte=change.level).update(outcome="granted", **decided)
    if drill and not change.level:
        withdraw_drill_requests(actor=actor, drill=change.activation, now=now)


def _drill_notice(activation: Activation) -> str:
    """Return the sentence that says whether a message is about a drill.

    With a drill and an incident running at once, news of one is easily taken for the other.
    """
    other = running_activation(activation.facility, not activation.drill)
    if not activation.drill:
        return "This is not a drill." if other else ""
    still = f" The real {name_of(other.level)} is still active." if other else ""
    return f"This is a drill.{still}"


def _notify_of_change(change: LevelChange, before: int, did: str, now: datetime) -> None:
    facility, activation = change.facility, change.activation
    rank = max(before, change.level)
    around = list(nearest(facility.region.facilities.filter(active=True), facility))
    staff = StaffDirectory([facility, *around])
    always = [
        *staff.at(facility, SUPERVISOR),
        *staff.over(facility, VIEWER),
        *(p for each in around for p in staff.at(each, SUPERVISOR) or staff.reporters(each)),
        *(coordinators(facility) if rank >= COMMAND_CENTER_FROM else ()),
    ]
    muted = Audience([facility]).of(facility, SURGE_LEVEL, rank) | dict.fromkeys(always, ())
    level = activation.definition
    subject = f"{facility}: {did[0].lower()}{did[1:]} of its surge plan"
    lines = [
        f"{subject}, {wording.format_datetime(change.observed_at, facility.zone)}.",
        _drill_notice(activation),
        f"{level.means}." if level else "",
        f"Reason: {change.reason}",
        f"Incident commander: {activation.commander}" if level and activation.commander else "",
        "The command center is activated." if change.level >= COMMAND_CENTER_FROM else "",
        f"Phone: {facility.phone}" if facility.phone else "",
    ]
    message = Message(
        key=f"{notice_key(activation)}{change.pk}",
        subject=subject,
        body="\n".join(filter(None, lines)),
        link=facility.get_absolute_url(),
        link_text="See its real status" if activation.drill else "See how it stands now",
        people=list(muted),
        muted=muted,
        agencies=list(agencies_over(facility.region).filter(dispatches=True)),
    )
    notify(message, now, drill=activation.drill)
