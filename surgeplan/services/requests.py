"""What a hospital asks of its region: a higher level, or resources."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.urls import reverse

from alerts.services import Message
from facilities import wording
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility, Person
from facilities.queries import StaffDirectory
from facilities.reporting import begin_report
from facilities.roles import HEALTH_OFFICER, SUPERVISOR, Permission
from surgeplan.models import Activation, LevelRequest, ResourceRequest
from surgeplan.queries import running_activation
from surgeplan.rules.levels import LEVELS
from surgeplan.services.notifications import coordinators, log, notify

NEEDED_WITHIN = timedelta(days=90)


@transaction.atomic
def request_level(
    *, actor: Actor, facility: Facility, level: int, reason: str, now: datetime, drill: bool = False
) -> LevelRequest:
    facility = begin_report(actor, facility, Permission.ACTIVATE)
    activation = _running(facility, drill)
    if level not in LEVELS or LEVELS[level].needs is Permission.ACTIVATE:
        raise ValidationError({"level": "Only Levels III and IV are requested."})
    if activation and activation.level >= level:
        raise ValidationError({"level": f"{activation} is active already."})
    if LevelRequest.objects.filter(
        facility=facility, drill=drill, level=level, outcome=""
    ).exists():
        raise ValidationError({"level": "This has been requested, and awaits an answer."})
    asked = LevelRequest.objects.create(
        facility=facility, level=level, reason=reason, drill=drill, **_stamp(actor, now)
    )
    data = {"id": asked.pk, "activation": activation and activation.pk}
    log(actor, facility, "level.requested", f"Requested {asked}: {reason}", data, now, drill=drill)
    officers = StaffDirectory([facility]).over(facility, HEALTH_OFFICER)
    unanswerable = "" if officers else "\nThe region has no health officer to answer this."
    message = Message(
        key=f"level.request:{asked.pk}",
        subject=f"{facility} requests {asked}",
        body=f"{facility} asks for {asked} of its surge plan.\nReason: {reason}{unanswerable}",
        link=reverse("surge_queue", args=[facility.region.slug]),
        link_text="Answer the request",
        people=officers or coordinators(facility),
    )
    notify(message, now, drill=drill)
    return asked


@transaction.atomic
def request_resource(
    *,
    actor: Actor,
    facility: Facility,
    what: str,
    quantity: int,
    needed_by: datetime,
    now: datetime,
    drill: bool = False,
) -> ResourceRequest:
    facility = begin_report(actor, facility)
    activation = _running(facility, drill)
    if quantity < 1:
        raise ValidationError({"quantity": "Ask for 1 or more."})
    if not now - timedelta(minutes=5) <= needed_by <= now + NEEDED_WITHIN:
        raise ValidationError(
            {"needed_by": f"Use a time from now to {NEEDED_WITHIN.days} days ahead."}
        )
    asked = ResourceRequest.objects.create(
        facility=facility,
        activation=activation,
        drill=drill,
        what=what,
        quantity=quantity,
        needed_by=needed_by,
        **_stamp(actor, now),
    )
    by = wording.format_datetime(needed_by, facility.zone)
    data = {"id": asked.pk, "activation": activation and activation.pk}
    log(actor, facility, "resource.requested", f"Requested {asked} by {by}", data, now, drill=drill)
    message = Message(
        key=f"resource.request:{asked.pk}",
        subject=f"{facility} needs {asked}",
        body=f"{facility} needs {asked} by {by}.",
        link=reverse("surge_queue", args=[facility.region.slug]),
        link_text="Answer the request",
        people=coordinators(facility),
    )
    notify(message, now, drill=drill)
    return asked


@transaction.atomic
def answer_request(
    *,
    actor: Actor,
    asked: LevelRequest | ResourceRequest,
    outcome: str,
    now: datetime,
    said: str = "",
) -> None:
    """Fill, decline or withdraw a request, and notify the people concerned.

    A request for a level is granted by activating the level, and not here.
    """
    facility = locks.lock_facilities([asked.facility_id])[asked.facility_id]
    allowed = _outcomes(asked)
    if outcome not in allowed:
        raise ValidationError("That is not an answer to this request.")
    actor.require(allowed[outcome], facility)
    asked.refresh_from_db()
    if asked.outcome:
        raise ValidationError(f"The request for {asked} has been {asked.outcome} already.")
    asked.outcome, asked.note, asked.decided_at, asked.decided_by = outcome, said, now, actor.person
    asked.save()

    kind = "level" if isinstance(asked, LevelRequest) else "resource"
    activation = (
        asked.activation
        if isinstance(asked, ResourceRequest)
        else running_activation(facility, asked.drill)
    )
    summary = f"The request for {asked} is {outcome}" + (f": {said}" if said else "")
    data = {"id": asked.pk, "activation": activation and activation.pk}
    log(actor, facility, f"{kind}.{outcome}", summary, data, now, drill=asked.drill)
    people = list(_asked_of(asked)) if outcome == "withdrawn" else []
    if outcome != "withdrawn" or actor.person != asked.reported_by:
        people += _askers(asked)
    message = Message(
        key=f"{kind}.answer:{asked.pk}",
        subject=f"{facility}: the request for {asked} is {outcome}",
        body=f"{summary.removesuffix('.')}.",
        link=reverse("surge", args=[facility.code]),
        link_text="See the hospital’s requests",
        people=people,
    )
    notify(message, now, drill=asked.drill)


def withdraw_level_requests(
    *, actor: Actor, facility: Facility, drill: bool, now: datetime
) -> None:
    """Withdraw the facility's open level requests.

    Call it just before standing down, so that each withdrawal is on the incident's timeline.
    """
    waiting = LevelRequest.objects.filter(facility=facility, drill=drill, outcome="")
    for asked in waiting.order_by("id"):
        answer_request(actor=actor, asked=asked, outcome="withdrawn", said="Stood down", now=now)


def withdraw_drill_requests(*, actor: Actor, drill: Activation, now: datetime) -> None:
    """Withdraw a drill's open resource requests.

    Call it in the transaction that ends the drill, so that only real needs stay in the queue.
    """
    for asked in drill.resource_requests.filter(outcome="").order_by("id"):
        answer_request(
            actor=actor, asked=asked, outcome="withdrawn", said="The drill has ended", now=now
        )


def allowed_answers(actor: Actor, asked: LevelRequest | ResourceRequest) -> list[str]:
    """Return the outcomes that the actor may give a request, or raise PermissionDenied if none."""
    found = [key for key, needed in _outcomes(asked).items() if actor.may(needed, asked.facility)]
    if not found:
        raise PermissionDenied("Your role does not answer this request.")
    return found


def _outcomes(asked: LevelRequest | ResourceRequest) -> dict[str, Permission]:
    if isinstance(asked, LevelRequest):
        return {"declined": Permission.ACTIVATE_REGION, "withdrawn": Permission.ACTIVATE}
    return {
        "filled": Permission.SUPPLY,
        "declined": Permission.SUPPLY,
        "withdrawn": Permission.REPORT,
    }


def _running(facility: Facility, drill: bool) -> Activation | None:
    activation = running_activation(facility, drill)
    if drill and activation is None:
        raise ValidationError("The drill has ended.")
    return activation


def _asked_of(asked: LevelRequest | ResourceRequest) -> Sequence[Person]:
    facility = asked.facility
    if isinstance(asked, LevelRequest):
        return StaffDirectory([facility]).over(facility, HEALTH_OFFICER) or coordinators(facility)
    return coordinators(facility)


def _askers(asked: LevelRequest | ResourceRequest) -> list[Person]:
    """Return the hospital's supervisors, and the requester unless they have since left it."""
    facility, asker = asked.facility, asked.reported_by
    people = StaffDirectory([facility]).at(facility, SUPERVISOR)
    if asker and asker.is_active and Actor(asker, "system").may(Permission.VIEW_HISTORY, facility):
        people.append(asker)
    return people


def _stamp(actor: Actor, now: datetime) -> dict[str, object]:
    return {"observed_at": now, "reported_at": now, "reported_by": actor.person}
