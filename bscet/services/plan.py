"""Editing the Surge Planning Master: services, units, ratios and thresholds."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from datetime import datetime
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction

from bscet.models import BedPlan, Service, Unit
from bscet.models.plan import name_key
from bscet.queries import services_of, units_of
from bscet.rules.template import TEMPLATE, suggested_ratios
from bscet.rules.units import MEDSURG, MOST_UNITS
from bscet.services.current_state import update_current_state
from bscet.services.isolation import remove_rooms
from facilities import journal
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility, JournalEntry
from facilities.roles import Permission
from facilities.services.changes import apply_changes, name_fields
from facilities.wording import count_noun

RATIOS = ("patients_per_rn", "beds_per_extender")
INCIDENT_RATIOS = tuple(f"incident_{name}" for name in RATIOS)
SERVICE_FIELDS = ("tier", "bed_type", "monitored", *RATIOS)
UNIT_FIELDS = ("baseline", "additional", "aiir_beds")
THRESHOLDS = ("occupancy_percent", "ed_holds", "icu_beds_left")
MOST_ISOLATION_BEDS = 1000
HIGHEST_OCCUPANCY = 200  # percent. A census above this is treated as a likely typo.

Named = TypeVar("Named", Service, Unit)
Changed = Mapping[str, list[object]]  # [old, new] by field


class PlanEditor:
    """Edits a bed plan while the facility is locked.

    A rejected change leaves the plan as it was.
    """

    def __init__(self, actor: Actor, facility: Facility, now: datetime) -> None:
        self._actor, self._facility, self._now = actor, facility, now
        self.services = {each.pk: each for each in services_of(facility)}
        self.units = {each.pk: each for each in units_of(facility)}
        self.entries: list[JournalEntry] = []
        self._renaming: set[Service | Unit] = set()

    def service_named(self, name: str) -> Service | None:
        return self._named(self.services.values(), name)

    def unit_named(self, name: str) -> Unit | None:
        return self._named(self.units.values(), name)

    def own_service(self, unit: Unit) -> Service | None:
        """Return the unit's service if it has the unit's name and no other unit, or else None."""
        service = self.services[unit.service_id]
        named_for_it = name_key(service.name) == name_key(unit.name)
        return service if named_for_it and not self.shared(service, besides=unit) else None

    @contextmanager
    def renaming(self, records: Sequence[Service | Unit]) -> Iterator[None]:
        """Free the names of records that the block will rename, so that they can swap them."""
        own = (self.own_service(each) for each in records if isinstance(each, Unit))
        self._renaming = {*records, *(each for each in own if each and each.tier > 1)}
        # The unique index is checked row by row. No real name holds a line break.
        for record in self._renaming:
            type(record).objects.filter(pk=record.pk).update(name=f"\n{record.pk}")
        yield
        while self._renaming:
            self._renaming.pop().save(update_fields=["name"])

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Undo several changes together if one is refused, so that the editor can go on."""
        before = dict(self.services), dict(self.units), list(self.entries)
        try:
            with transaction.atomic():
                yield
        except ValidationError:
            self.services, self.units, self.entries = before
            raise

    def save_service(
        self, service: Service | None, values: Mapping[str, Any]
    ) -> tuple[Service, Changed]:
        """Create or update a service, and return it with its changed fields.

        A new service needs a name and a tier. Its ratios default to `suggested_ratios`.
        """
        if service is None:
            if values.get("tier") is None:
                said = f"“{values.get('name', '')}” is a new service, so it needs a tier."
                raise ValidationError({"tier": said})
            kind: dict[str, Any] = {"bed_type": MEDSURG, "monitored": False} | dict(values)
            values = suggested_ratios(kind["bed_type"], kind["monitored"]) | kind
        draft = copy(self.services[service.pk]) if service else Service(facility=self._facility)
        changed = apply_changes(draft, values)
        if not changed:
            return draft, changed
        draft.clean_fields(exclude=["facility"])
        if self.service_named(draft.name) not in (None, service):
            raise ValidationError({"name": "Another service has this name."})
        draft.save()
        self.services[draft.pk] = draft
        self._renaming.discard(draft)
        if changed.keys() & RATIOS:
            BedPlan.objects.filter(facility=self._facility).update(ratios_approved_at=None)
        if "tier" in changed:
            for unit in self.units.values():
                if unit.service_id == draft.pk:
                    _set_default_open_state(unit, draft)
                    unit.save(update_fields=["is_open"])
        self._log_save("service", draft, changed, added=service is None)
        return draft, changed

    def save_unit(
        self, unit: Unit | None, values: Mapping[str, Any], rooms: Collection[str] = ()
    ) -> tuple[Unit, Changed]:
        """Create or update a unit, and return it with its changed fields.

        A new unit needs a name, a `service_id` and a baseline. `rooms` are the isolation rooms to
        remove first, if the unit is to have fewer.
        """
        if unit is None and len(self.units) >= MOST_UNITS:
            raise ValidationError(f"A plan holds at most {MOST_UNITS} units.")
        if unit is None and values.get("baseline") is None:
            raise ValidationError({"baseline": "A new unit needs its baseline beds, even if 0."})
        unit = unit and self.units[unit.pk]
        own = unit and self.own_service(unit)
        draft = copy(unit) if unit else Unit(facility=self._facility)
        changed = apply_changes(draft, values)
        if not changed:
            return draft, changed
        if draft.service_id not in self.services:
            raise ValidationError({"service": "Choose one of this hospital’s services."})
        draft.service = self.services[draft.service_id]
        _set_default_open_state(draft, draft.service)
        draft.clean_fields(exclude=["facility", "service", "census"])
        self._check(draft, unit)
        draft.save()
        self.units[draft.pk] = draft
        self._renaming.discard(draft)
        self._log_save("unit", draft, changed, added=unit is None)
        if own == draft.service and draft.service.tier > 1 and "name" in changed:
            self._rename_own_service(draft)
        if unit and draft.aiir_beds < unit.aiir_beds:
            self._lose_rooms(unit, draft.aiir_beds, rooms)
        return draft, changed

    def remove_unit(self, unit: Unit) -> None:
        if unit.census and unit.census.occupied:
            raise ValidationError(f"{unit} has patients, so it cannot leave the plan.")
        Unit.objects.filter(pk=unit.pk).update(active=False)
        del self.units[unit.pk]
        self._entry("unit.removed", f"Removed the unit {unit}", {"id": unit.pk})

    def remove_service(self, service: Service) -> None:
        """Remove a service and all its units from the plan."""
        for unit in [each for each in self.units.values() if each.service_id == service.pk]:
            self.remove_unit(unit)
        Service.objects.filter(pk=service.pk).update(active=False)
        del self.services[service.pk]
        self._entry("service.removed", f"Removed the service {service}", {"id": service.pk})

    def shared(self, service: Service, besides: Unit | None) -> bool:
        """Return whether the service has any unit other than `besides`."""
        return any(u != besides and u.service_id == service.pk for u in self.units.values())

    def _named(self, records: Iterable[Named], name: str) -> Named | None:
        found = (each for each in records if name_key(each.name) == name_key(name))
        return next((each for each in found if each not in self._renaming), None)

    def _lose_rooms(self, unit: Unit, down_to: int, chosen: Collection[str]) -> None:
        if gone := remove_rooms(unit, down_to, chosen, self._now):
            cells = [[unit.name, "removed", None, key] for key in gone]
            summary = f"Took {count_noun(len(gone), 'isolation room')} of {unit} off the sheet"
            self._entry(
                "sheet.edited", summary, {"sheet": "isolation", "scope": "", "cells": cells}
            )

    def _rename_own_service(self, unit: Unit) -> None:
        """Rename an area's own service to match the area.

        The response tool lists services, so it would otherwise keep showing the old name.
        """
        holder = self.service_named(unit.name)
        if holder and holder != unit.service:
            if self.shared(holder, besides=unit):
                said = "A service has this name. Choose another name, or move the area into it."
                raise ValidationError({"name": said})
            self.remove_service(holder)
        unit.service = self.save_service(unit.service, {"name": unit.name})[0]

    def _check(self, draft: Unit, unit: Unit | None) -> None:
        if self.unit_named(draft.name) not in (None, unit):
            raise ValidationError({"name": "Another unit has this name."})
        if draft.aiir_beds > draft.baseline + draft.additional:
            raise ValidationError({"aiir_beds": "Isolation beds are among the unit’s own beds."})
        elsewhere = sum(other.aiir_beds for other in self.units.values() if other != unit)
        if elsewhere + draft.aiir_beds > MOST_ISOLATION_BEDS:
            said = f"A plan holds at most {MOST_ISOLATION_BEDS:,} isolation beds."
            raise ValidationError({"aiir_beds": said})

    def _log_save(
        self, kind: str, record: Service | Unit, changed: Changed, *, added: bool
    ) -> None:
        fields = name_fields(changed).replace("service id", "service")
        fields = fields.replace("aiir", "isolation").replace("per rn", "per RN")
        did = f"Added the {kind}" if added else f"Changed the {fields} of the {kind}"
        data = {"id": record.pk, **changed}
        self._entry(f"{kind}.{'added' if added else 'changed'}", f"{did} {record}", data)

    def _entry(self, action: str, summary: str, data: Mapping[str, object]) -> None:
        self.entries.append(
            journal.build_entry(
                actor=self._actor,
                place=self._facility,
                action=action,
                summary=summary,
                data=data,
                now=self._now,
            )
        )


@contextmanager
def editing_plan(*, actor: Actor, facility: Facility, now: datetime) -> Iterator[PlanEditor]:
    """Change the plan in one transaction. The grids, the API and files all come through here."""
    with transaction.atomic():
        facility = lock_plan(actor, facility)
        editor = PlanEditor(actor, facility, now)
        yield editor
        if editor.entries:
            journal.write(*editor.entries)
            update_current_state(actor, facility, now)


def start_from_template(*, actor: Actor, facility: Facility, now: datetime) -> None:
    with editing_plan(actor=actor, facility=facility, now=now) as plan:
        if plan.units:
            raise ValidationError("The hospital already has a plan.")
        for starter in TEMPLATE:
            service = (
                plan.service_named(starter.name) or plan.save_service(None, starter._asdict())[0]
            )
            plan.save_unit(None, {"name": starter.name, "service_id": service.pk, "baseline": 0})


def restore_ratios(*, actor: Actor, facility: Facility, now: datetime) -> list[Service]:
    """Put every adjusted service back on the plan's own ratios, and return those services."""
    with editing_plan(actor=actor, facility=facility, now=now) as plan:
        adjusted = [service for service in plan.services.values() if service.is_adjusted]
        return [plan.save_service(each, dict.fromkeys(INCIDENT_RATIOS))[0] for each in adjusted]


@transaction.atomic
def approve_ratios(*, actor: Actor, facility: Facility, now: datetime) -> None:
    facility = lock_plan(actor, facility)
    approval = {"ratios_approved_at": now, "ratios_approved_by": actor.person}
    BedPlan.objects.update_or_create(facility=facility, defaults=approval)
    ratios = {s.name: [s.patients_per_rn, s.beds_per_extender] for s in services_of(facility)}
    journal.log(actor, facility, "ratios.approved", "Confirmed the plan’s ratios", ratios, now)


@transaction.atomic
def set_thresholds(
    *, actor: Actor, facility: Facility, values: Mapping[str, int | None], now: datetime
) -> None:
    facility = lock_plan(actor, facility)
    plan = BedPlan.objects.get_or_create(facility=facility)[0]
    if changed := apply_changes(plan, values):
        plan.clean_fields(exclude=[f.name for f in plan._meta.fields if f.name not in THRESHOLDS])
        if (values.get("occupancy_percent") or 0) > HIGHEST_OCCUPANCY:
            said = f"Use {HIGHEST_OCCUPANCY} or less. Every bed is filled at 100."
            raise ValidationError({"occupancy_percent": said})
        plan.save(update_fields=list(changed))
        journal.log(
            actor, facility, "thresholds.changed", "Changed the bed thresholds", changed, now
        )
        update_current_state(actor, facility, now)


def lock_plan(actor: Actor, facility: Facility) -> Facility:
    """Lock the facility and require permission to plan its beds.

    An inactive hospital's plan may still be edited.
    """
    facility = locks.lock_facilities([facility.pk])[facility.pk]
    actor.require(Permission.PLAN_BEDS, facility)
    return facility


def _set_default_open_state(unit: Unit, service: Service) -> None:
    """Set a unit open if it is in tier 1, unless it has ever been counted, opened or closed."""
    if unit.census_id is None and not unit.openings:
        unit.is_open = service.tier == 1
