"""A hospital's own checklists and settings, and the delays that its staff record."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from facilities import journal, timestamped_values
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility
from facilities.reporting import begin_report, observation_time
from facilities.roles import Permission
from facilities.services.changes import apply_changes, name_fields
from surgeplan.models import DelayReport, SurgePlan
from surgeplan.queries import plan_of
from surgeplan.rules.levels import name_of
from surgeplan.rules.triggers import DELAYS

Lists = Mapping[str, Sequence[str]]


@transaction.atomic
def record_delays(
    *,
    actor: Actor,
    facility: Facility,
    minutes: Mapping[str, int],
    now: datetime,
    observed_at: datetime | None = None,
) -> DelayReport:
    facility = begin_report(actor, facility)
    if not minutes:
        raise ValidationError("Give at least one delay.")
    plan = plan_of(facility)
    at = observation_time(observed_at, now, timestamped_values.newest(plan.delays))
    report = DelayReport.objects.create(
        facility=facility, observed_at=at, reported_at=now, reported_by=actor.person, **minutes
    )
    plan.delays = timestamped_values.merge_values(plan.delays, minutes, at, now)
    plan.save()
    summary = "; ".join(f"{DELAYS[name][0]}: {value} minutes" for name, value in minutes.items())
    journal.log(actor, facility, "delay.reported", summary, {"id": report.pk}, now)
    return report


@transaction.atomic
def change_checklist(
    *,
    actor: Actor,
    facility: Facility,
    level: int,
    sections: Lists,
    now: datetime,
    seen: Lists | None = None,
) -> None:
    """Replace some sections of a level. An activation that has started keeps its own copy.

    `seen` holds the sections as the person's page showed them.
    """
    plan = _lock_plan(actor, facility)
    before = plan.checklist(level)
    _refuse_overwriting(before, seen or {}, sections)
    changed = {k: [before[k], list(new)] for k, new in sections.items() if before[k] != list(new)}
    if changed:
        plan.edited.setdefault(str(level), {}).update({k: new for k, (_, new) in changed.items()})
        plan.save()
        summary = f"Edited the {name_of(level)} checklist"
        journal.log(actor, facility, "surge_plan.edited", summary, changed, now)


@transaction.atomic
def change_settings(
    *,
    actor: Actor,
    facility: Facility,
    values: Mapping[str, Any],
    now: datetime,
    seen: Lists | None = None,
) -> None:
    plan = _lock_plan(actor, facility)
    _refuse_overwriting({"own_contacts": plan.contacts}, seen or {}, values)
    if changed := apply_changes(plan, values):
        checked = ("surge_beds", "shift_hours")
        plan.clean_fields(exclude=[f.name for f in plan._meta.fields if f.name not in checked])
        plan.save()
        summary = f"Changed the surge plan’s {name_fields(changed).replace('own ', '')}"
        journal.log(actor, facility, "surge_plan.changed", summary, changed, now)


def _refuse_overwriting(standing: Lists, seen: Lists, wanted: Lists) -> None:
    """Raise ValidationError if someone else has changed a list since the user saw it.

    A list is saved whole, so the second of two editors would drop the first one's lines.
    """
    clashes = {
        name: f"Someone has changed this meanwhile, to: {'; '.join(standing[name]) or 'nothing'}. "
        "Add what you want to keep of that, and save again."
        for name, lines in seen.items()
        if list(standing[name]) not in (list(lines), list(wanted[name]))
    }
    if clashes:
        raise ValidationError(clashes)


def _lock_plan(actor: Actor, facility: Facility) -> SurgePlan:
    facility = locks.lock_facilities([facility.pk])[facility.pk]
    actor.require(Permission.MANAGE, facility)
    return plan_of(facility)
