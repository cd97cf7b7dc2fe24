from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from django import forms

from bscet.queries import House
from bscet.rules.census import CARRIED, FIELDS, HOUSE, complete, doubts, house_doubts, impossible
from bscet.rules.units import UnitState
from bscet.services.census import Counted
from facilities.counts import parse_count
from facilities.forms.base import ChangesForm, Form
from facilities.forms.fields import CountField
from facilities.forms.grid import GridForm, GridRow


def asked_of(unit: UnitState, may_plan: bool) -> list[str]:
    return [name for name in FIELDS if name != "additional_open" or (may_plan and unit.additional)]


def carried(unit: UnitState) -> dict[str, int]:
    return {name: getattr(complete({"occupied": 0}, unit, unit.count), name) for name in CARRIED}


def with_count(unit: UnitState, values: dict[str, int]) -> UnitState:
    return replace(unit, count=complete(values, unit, unit.count), stale=False)


def as_typed(unit: UnitState, data: Any, prefix: str = "") -> UnitState | None:
    """The unit as it would stand with what has been typed, once that can be read and be true."""
    with suppress(ValueError):
        typed = {name: data.get(prefix + name, "").strip() for name in FIELDS}
        values = {name: parse_count(text) for name, text in typed.items() if text}
        if "occupied" in values:
            after = with_count(unit, values)
            return after if after.count and not impossible(after.count, unit) else None
    return None


class CensusForm(ChangesForm):
    def __init__(self, data: Any, *, unit: UnitState, may_plan: bool) -> None:
        super().__init__(data)
        self.unit = unit
        for name in asked_of(unit, may_plan):
            label, means = FIELDS[name]
            self.fields[name] = CountField(
                label=label, help_text=means, required=name == "occupied"
            )
        self.fields["occupied"].widget.attrs["autofocus"] = not self.is_bound
        self.open_on(carried(unit))

    def rows(self) -> list[tuple[forms.BoundField, int | None]]:
        last = self.unit.count
        return [(self[name], getattr(last, name, None)) for name in FIELDS if name in self.fields]

    @property
    def after(self) -> UnitState | None:
        return as_typed(self.unit, self.data)

    def values(self) -> dict[str, int]:
        """What is carried over is sent only if changed, so an old page undoes nobody's work."""
        return {
            name: count
            for name, count in self.answers().items()
            if count is not None and (name not in CARRIED or name in self.changed_data)
        }

    def clean(self) -> None:
        if not self.errors:
            _check(self, with_count(self.unit, self.values()))


class CensusGrid(GridForm):
    """The whole house. A unit whose row is left alone keeps its count and its age."""

    def __init__(self, data: Any, *, house: House, may_plan: bool) -> None:
        sent = data or {}
        self.names = [name for name in FIELDS if name != "additional_open" or may_plan]
        columns = {
            name: partial(CountField, label=FIELDS[name][0], required=name == "occupied")
            for name in self.names
        }
        self.units = {
            f"u{unit.id}": unit
            for unit in house.units
            # One that was closed after the page was opened keeps its row, and what was typed in it.
            if unit.in_use or f"u{unit.id}-was" in sent
        }
        rows = [
            GridRow(k, unit.name, columns, carried(unit), unit) for k, unit in self.units.items()
        ]
        super().__init__(data, rows)

    def counts(self) -> dict[str, Counted]:
        found = {}
        for row_id, changed in self.changes().items():
            values = {
                name: count
                for name, count in self.values_of(row_id).items()
                if count is not None and (name not in CARRIED or name in changed)
            }
            found[row_id] = Counted(self.units[row_id].id, values)
        return found

    def clean(self) -> None:
        typed_in = {
            name.removesuffix("-occupied")
            for name, text in self.data.items()
            if name.endswith("-occupied") and text.strip()
        }
        if typed_in - self.units.keys():
            said = "A unit that you counted has left the plan. Save again to keep the others."
            self.add_error(None, said)
        if not self.errors:
            for row_id, counted in self.counts().items():
                _check(self, with_count(self.units[row_id], dict(counted.values)), f"{row_id}-")


class HoldsForm(Form):
    def __init__(self, data: Any, *, house: House) -> None:
        super().__init__(data)
        self._last, self._units = house.figures, house.units
        for name, (label, means) in HOUSE.items():
            self.fields[name] = CountField(label=label, help_text=means, required=False)

    def rows(self) -> list[tuple[forms.BoundField, object]]:
        return [(self[name], self._last.get(name)) for name in HOUSE]

    def values(self) -> dict[str, int]:
        return {name: count for name, count in self.answers().items() if count is not None}

    def clean(self) -> None:
        self.doubts = list(house_doubts(self.values(), self._units))


def _check(form: Form, after: UnitState, prefix: str = "") -> None:
    assert after.count is not None
    for name, said in impossible(after.count, after).items():
        form.add_error(prefix + name if prefix + name in form.fields else None, said)
    found = list(doubts(after))
    for doubt in found:
        doubt["field"] = prefix + doubt["field"]
    form.doubts = [*form.doubts, *found]
