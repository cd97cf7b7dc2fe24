"""Forms for counting one unit, every unit at once, and the hospital's holds."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django import forms

from bscet.queries import House
from bscet.rules.census import (
    CARRIED,
    FIELDS,
    HOUSE,
    MOVEMENTS,
    complete_count,
    count_errors,
    house_warnings,
    unit_warnings,
)
from bscet.rules.units import UnitState
from bscet.services.census import CensusEntry
from facilities.counts import MISSING, parse_count
from facilities.plausibility import PlausibilityWarning
from facilities.web.forms.base import ChangesForm, Form
from facilities.web.forms.fields import CountField
from facilities.web.forms.grid import GridForm, GridRow
from facilities.wording import count_noun

# A count made this soon after the last corrects it, so its discharges are taken to still hold.
CORRECTING = timedelta(minutes=30)
# The window is shorter if the count fell, since those discharges may be the patients who left.
CORRECTING_DOWN = timedelta(minutes=5)


def fields_for(unit: UnitState, may_plan: bool) -> list[str]:
    left_out = {"additional_open"} if not (may_plan and unit.additional) else set()
    return [name for name in FIELDS if name not in (left_out if unit.is_open else CARRIED)]


def initial_count(unit: UnitState) -> dict[str, int | None]:
    """Return the initial values of the fields that carry over from the last census.

    A zero is left blank, since a 1 typed before it would make 10.
    """
    count = complete_count({"occupied": 0}, unit, unit.count)
    return {name: getattr(count, name) or None for name in CARRIED}


def stored_for(unit: UnitState) -> dict[str, int | None]:
    """Return a census form's initial values.

    Discharges and transfers are left blank once their census is stale.
    """
    last = None if unit.stale else unit.count
    return {
        **{name: getattr(last, name, None) or None for name in MOVEMENTS},
        **initial_count(unit),
    }


def can_amend(unit: UnitState) -> bool:
    """Return whether the patient count may be left blank, to keep the last count and its age."""
    return unit.count is not None and not unit.stale and unit.in_use


def counted_at(form: Form, now: datetime) -> datetime | None:
    """Return when the form was filled in, or None if that was just now.

    None lets the service date the count, so it stays current even if it waits for the lock.
    """
    typed_at = form.typed_at(now)
    return typed_at if typed_at < now else None


def with_count(unit: UnitState, values: dict[str, int]) -> UnitState:
    return replace(unit, count=complete_count(values, unit, unit.count), stale=False)


def preview_unit(unit: UnitState, data: Any, prefix: str = "") -> UnitState | None:
    """Return the unit with the typed counts applied, or None if they are unreadable or invalid."""
    with suppress(ValueError):
        typed = {name: data[prefix + name].strip() for name in FIELDS if prefix + name in data}
        cells = {name: parse_count(text) if text else None for name, text in typed.items()}
        if cells.get("occupied") is not None or (cells and can_amend(unit)):
            after = with_count(unit, _values(unit, cells, changed=cells))
            return after if after.count and not count_errors(after.count, unit) else None
    return None


class CensusForm(ChangesForm):
    def __init__(
        self,
        data: Any,
        *,
        unit: UnitState,
        may_plan: bool,
        now: datetime | None = None,
        opening: bool = False,
    ) -> None:
        super().__init__(data)
        self.unit, self._now = unit, now
        self.can_amend = can_amend(unit) and not opening
        for name in fields_for(unit, may_plan):
            label, means = FIELDS[name]
            required = name == "occupied" and not self.can_amend
            self.fields[name] = CountField(label=label, help_text=means, required=required)
        self.fields["occupied"].widget.attrs["autofocus"] = not self.is_bound
        # If the count went stale while the page was open, what the page showed is still sent.
        just_stale = self.is_bound and unit.stale
        # The last count of an empty area may be months old, though it is not stale.
        reopening = opening and not unit.has_patients
        self.open_on(initial_count(unit) if just_stale or reopening else stored_for(unit))

    def start_at(self, name: str) -> None:
        if name in self.fields and not self.is_bound:
            self.fields["occupied"].widget.attrs["autofocus"] = False
            self.fields[name].widget.attrs["autofocus"] = True

    def rows(self) -> list[tuple[forms.BoundField, int | None]]:
        last = self.unit.count
        return [(self[name], getattr(last, name, None)) for name in FIELDS if name in self.fields]

    @property
    def after(self) -> UnitState | None:
        return preview_unit(self.unit, self.data)

    def values(self) -> dict[str, int]:
        return _values(self.unit, self.answers(), self.changed_data)

    def counted(self, now: datetime) -> CensusEntry:
        kept = self.cleaned_data["occupied"] is None
        at = self.unit.observed_at if kept else counted_at(self, now)
        return CensusEntry(self.unit.id, self.values(), at, amends=kept)

    def clean(self) -> None:
        if self.errors:
            return
        if self.cleaned_data["occupied"] is None and not self.changes():
            self.add_error("occupied", MISSING)
            return
        _check(self, with_count(self.unit, self.values()))
        _check_discharges(self, self.unit, self.changes(), self._now)


class CensusGrid(GridForm):
    """A form that counts every unit at once.

    A unit whose row is left unchanged keeps its count and its age.
    """

    def __init__(self, data: Any, *, house: House, may_plan: bool) -> None:
        sent, self._now = data or {}, house.now
        self.names = [name for name in FIELDS if name != "additional_open" or may_plan]
        self.units = {
            f"u{unit.id}": unit
            for unit in house.units
            # One that was closed after the page was opened keeps its row, and what was typed in it.
            if unit.in_use or f"u{unit.id}-was" in sent
        }
        super().__init__(data, [self._row(row_id, sent) for row_id in self.units])

    def _row(self, row_id: str, sent: Any) -> GridRow:
        unit = self.units[row_id]
        required = () if can_amend(unit) else ("occupied",)
        columns = {
            name: partial(CountField, label=FIELDS[name][0], required=name in required)
            for name in self.names
        }
        stored = stored_for(unit)
        if unit.stale:  # it may have gone stale after the page opened, so accept what it showed
            stored |= {name: sent.get(f"{row_id}-{name}") for name in MOVEMENTS}
        return GridRow(row_id, unit.name, columns, stored, unit)

    def counts(self) -> dict[str, CensusEntry]:
        found = {}
        for row_id, changed in self.changes().items():
            unit, cells = self.units[row_id], self.values_of(row_id)
            kept = cells["occupied"] is None
            at = unit.observed_at if kept else counted_at(self, self._now)
            found[row_id] = CensusEntry(unit.id, _values(unit, cells, changed), at, amends=kept)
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
        else:
            super().clean()
        if not self.errors:
            changes = self.changes()
            for row_id, given in self.counts().items():
                unit, prefix = self.units[row_id], f"{row_id}-"
                _check(self, with_count(unit, dict(given.values)), prefix)
                _check_discharges(self, unit, changes[row_id], self._now, prefix)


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
        self.doubts = list(house_warnings(self.values(), self._units))


def _check(form: Form, after: UnitState, prefix: str = "") -> None:
    assert after.count is not None
    for name, said in count_errors(after.count, after).items():
        form.add_error(prefix + name if prefix + name in form.fields else None, said)
    found = list(unit_warnings(after))
    for doubt in found:
        doubt["field"] = prefix + doubt["field"]
    form.doubts = [*form.doubts, *found]


def _check_discharges(
    form: Form, unit: UnitState, changes: Mapping[str, Any], now: datetime | None, prefix: str = ""
) -> None:
    """Warn if a new patient count leaves the last count's confirmed discharges unchanged.

    The planner relies on those beds, so a new count must not renew them unnoticed.
    """
    waiting = form.cleaned_data.get(prefix + "discharges") or 0
    untouched = waiting and "occupied" in changes and "discharges" not in changes
    if not (untouched and now and unit.count):
        return
    fewer = (changes["occupied"] or 0) < unit.count.occupied
    if not unit.observed_at or now - unit.observed_at > (CORRECTING_DOWN if fewer else CORRECTING):
        said = (
            f"{unit.name} still shows {count_noun(waiting, 'confirmed discharge')} from its last "
            "count. If any has left, change that figure."
        )
        doubt: PlausibilityWarning = {
            "field": prefix + "discharges",
            "code": "old_discharges",
            "message": said,
        }
        form.doubts = [*form.doubts, doubt]


def _values(
    unit: UnitState, cells: Mapping[str, int | None], changed: Collection[str]
) -> dict[str, int]:
    """Return the census values to save, with blanks as zero.

    A field that carries over is included only if it was changed, so that it overwrites nobody
    else's edit. A blank patient count keeps the last one.
    """
    values = {name: n or 0 for name, n in cells.items() if name not in CARRIED or name in changed}
    if cells.get("occupied") is None and unit.count:
        values["occupied"] = unit.count.occupied
    return values
