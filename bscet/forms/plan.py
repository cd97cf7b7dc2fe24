from collections.abc import Sequence
from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms import model_to_dict

from bscet.models import BedPlan, Service, Unit
from bscet.models.plan import name_key
from bscet.rules.units import BED_TYPES, TIERS
from bscet.services.plan import RATIOS, THRESHOLDS, PlanEditor
from facilities.forms.base import ChangesForm
from facilities.forms.fields import CountField
from facilities.forms.grid import Columns, GridForm, GridRow, LongSelect

BLANK_ROWS = 5
OWN_SERVICE = {f"own{tier}": tier for tier in (2, 3)}


def _name() -> forms.Field:
    return forms.CharField(label="Name", max_length=80)


def _blank_rows(columns: Columns, noun: str) -> list[GridRow]:
    return [GridRow(f"new{n}", f"New {noun} {n}", columns, {}) for n in range(1, BLANK_ROWS + 1)]


class UnitsGrid(GridForm):
    def __init__(self, data: Any, *, units: Sequence[Unit], services: Sequence[Service]) -> None:
        choices = [
            ("", ""),
            *((service.pk, f"{service} (tier {service.tier})") for service in services),
            *((key, f"Its own, in tier {tier}") for key, tier in OWN_SERVICE.items()),
        ]
        columns: Columns = {
            "name": _name,
            "service": partial(
                forms.ChoiceField, label="Service", choices=choices, widget=LongSelect
            ),
            "baseline": partial(CountField, label="Baseline"),
            "additional": partial(CountField, label="Additional", required=False),
            "aiir_beds": partial(CountField, label="Isolation beds", required=False),
        }
        removable: Columns = {
            **columns,
            "remove": partial(forms.BooleanField, label="Remove", required=False),
        }
        rows = [GridRow(str(unit.pk), unit.name, removable, model_to_dict(unit)) for unit in units]
        super().__init__(data, [*rows, *_blank_rows(columns, "unit")])

    def apply(self, plan: PlanEditor) -> None:
        # Removals go first, to free their names.
        for row_id, cells in sorted(self.changes().items(), key=lambda row: "remove" not in row[1]):
            unit = plan.units.get(int(row_id)) if row_id.isdecimal() else None
            with self.on_row(row_id):
                if row_id.isdecimal() and unit is None:
                    raise ValidationError("Someone has removed this unit.")
                if cells.pop("remove", False) and unit:
                    plan.remove_unit(unit)
                    continue
                values = {key: 0 if value is None else value for key, value in cells.items()}
                if chosen := values.pop("service", None):
                    name = self.values_of(row_id)["name"]
                    values["service_id"] = _service_id(plan, str(chosen), name, unit)
                plan.save_unit(unit, values)


def _service_id(plan: PlanEditor, chosen: str, name: str, unit: Unit | None) -> int:
    if chosen not in OWN_SERVICE:
        return int(chosen)
    existing = plan.service_named(name)
    if existing and plan.shared(existing, besides=unit):
        raise ValidationError({"service": "A service has this name. Choose it from the list."})
    if existing is None and unit and name_key(unit.service.name) == name_key(unit.name):
        # Renamed and moved at once, an area keeps its bed type and ratios.
        existing = None if plan.shared(unit.service, besides=unit) else unit.service
    return plan.save_service(existing, {"name": name, "tier": OWN_SERVICE[chosen]})[0].pk


class ServiceRows(GridForm):
    def apply(self, plan: PlanEditor) -> None:
        for row_id, cells in self.changes().items():
            with self.on_row(row_id):
                plan.save_service(plan.services[int(row_id)] if row_id.isdecimal() else None, cells)


class ServicesGrid(ServiceRows):
    def __init__(self, data: Any, *, services: Sequence[Service]) -> None:
        tiers = [
            ("", ""),
            *((number, f"{number}, {t.label.lower()}") for number, t in TIERS.items()),
        ]
        columns: Columns = {
            "name": _name,
            "tier": partial(forms.TypedChoiceField, label="Tier", choices=tiers, coerce=int),
            "bed_type": partial(
                forms.ChoiceField, label="Bed type", choices=[("", ""), *BED_TYPES.items()]
            ),
            "monitored": partial(forms.BooleanField, label="Monitored", required=False),
            "patients_per_rn": partial(CountField, label="Patients per RN"),
            "beds_per_extender": partial(CountField, label="Beds per extender"),
        }
        rows = [GridRow(str(each.pk), each.name, columns, model_to_dict(each)) for each in services]
        super().__init__(data, [*rows, *_blank_rows(columns, "service")])


class RatiosGrid(ServiceRows):
    """Ratios for the incident. A blank is the plan's own."""

    def __init__(self, data: Any, *, services: Sequence[Service]) -> None:
        labels = "Patients per RN", "Beds per extender"
        columns = {
            f"incident_{name}": partial(CountField, label=label, required=False)
            for name, label in zip(RATIOS, labels, strict=True)
        }
        rows = [GridRow(str(s.pk), s.name, columns, model_to_dict(s), s) for s in services]
        super().__init__(data, rows)


class ThresholdsForm(ChangesForm):
    occupancy_percent = CountField(
        label="Occupancy reaches this percent",
        required=False,
        help_text="Patients over beds in service, once every open unit is counted",
    )
    ed_holds = CountField(label="ED holds reach this many", required=False)
    icu_beds_left = CountField(label="Critical care beds left fall to this many", required=False)

    def __init__(self, data: Any, *, plan: BedPlan) -> None:
        super().__init__(data)
        self.open_on({name: getattr(plan, name) for name in THRESHOLDS})


class DemandForm(forms.Form):
    patients = CountField(label="Patients expected")
    monitored = CountField(label="Of them, monitored", required=False)
    critical = CountField(label="Critical care", required=False)
    children = CountField(label="Children", required=False)

    def clean(self) -> None:
        if not self.errors and self.demand()["general"] < 0:
            said = "The monitored, critical care and child patients add up to more than this."
            self.add_error("patients", said)

    def demand(self) -> dict[str, int]:
        special = {
            name: self.cleaned_data[name] or 0 for name in ("critical", "monitored", "children")
        }
        return special | {"general": self.cleaned_data["patients"] - sum(special.values())}
