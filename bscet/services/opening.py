"""Opening and closing a unit. Each starts a checklist from the hospital's own lists."""

from collections.abc import Mapping
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from bscet.models import SheetRecord, Unit
from bscet.models.plan import name_key
from bscet.queries import state_of, units_of
from bscet.readiness import ReadinessSheets
from bscet.rules.census import CARRIED, obstacle_to_closing
from bscet.rules.sheets import SHEETS
from bscet.services.census import CensusEntry, last_dated, record_census
from bscet.services.current_state import update_current_state
from facilities import journal
from facilities.access import Actor
from facilities.models import Facility
from facilities.reporting import begin_report, outranks
from facilities.roles import Permission


@transaction.atomic
def open_unit(
    *,
    actor: Actor,
    facility: Facility,
    unit: str | int,
    census: Mapping[str, int],
    now: datetime,
    observed_at: datetime | None = None,
) -> Unit:
    """Open a unit and record its first census, so that it is never open but uncounted."""
    facility = begin_report(actor, facility, Permission.PLAN_BEDS)
    found = _find(facility, unit)
    if found.is_open:
        raise ValidationError({"unit": f"{found} is open already."})
    _toggle_open(actor, found, now)
    last = last_dated(found)
    if observed_at and last and outranks(last.observed_at, observed_at, now):
        # The opening census must become current, even if the area was counted in the meantime.
        observed_at = last.observed_at if last.observed_at < now else None
    # Nothing carries over from the last time that it was open.
    first = CensusEntry(found.pk, {**dict.fromkeys(CARRIED, 0), **census}, observed_at)
    record_census(actor=actor, facility=facility, counted=first, now=now)
    return _find(facility, unit)


@transaction.atomic
def close_unit(*, actor: Actor, facility: Facility, unit: str | int, now: datetime) -> Unit:
    facility = begin_report(actor, facility, Permission.PLAN_BEDS)
    found = _find(facility, unit)
    if obstacle := obstacle_to_closing(state_of(found, now)):
        raise ValidationError({"unit": obstacle})
    _toggle_open(actor, found, now)
    update_current_state(actor, facility, now)
    return found


def checklist_scope(unit: Unit) -> str:
    """Return the sheet scope of the checklist for the unit's last opening or closing."""
    return f"{unit.pk}-{unit.openings}"


def _find(facility: Facility, wanted: str | int) -> Unit:
    for unit in units_of(facility):
        if wanted == unit.pk or (
            isinstance(wanted, str) and name_key(wanted) == name_key(unit.name)
        ):
            return unit
    raise ValidationError({"unit": f"The plan has no unit “{wanted}”."})


def _toggle_open(actor: Actor, unit: Unit, now: datetime) -> None:
    unit.is_open, unit.openings = not unit.is_open, unit.openings + 1
    unit.save(update_fields=["is_open", "openings"])
    sheets = ReadinessSheets(unit.facility, ())
    steps = sheets.rows(SHEETS["opening-steps" if unit.is_open else "closing-steps"])
    calls = [
        f"Notify: {row['item']}" + (f", ext. {row['extension']}" if row.get("extension") else "")
        for row in sheets.rows(SHEETS["contacts"]).values()
    ]
    SheetRecord.objects.create(
        facility=unit.facility,
        sheet="procedure",
        scope=checklist_scope(unit),
        starting=[{"item": item} for item in (*calls, *(row["item"] for row in steps.values()))],
        changed_at=now,
    )
    verb = "opened" if unit.is_open else "closed"
    summary = f"{verb.capitalize()} {unit}"
    journal.log(actor, unit.facility, f"unit.{verb}", summary, {"id": unit.pk}, now)
