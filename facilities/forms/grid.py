"""A form that is a table. Only the cells that a person changed count, so editors do not collide."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from facilities.forms.base import Form

HEAD = "head"  # the id of a row whose cells stand above the table
Columns = Mapping[str, Callable[[], forms.Field]]


class GridRow(NamedTuple):
    id: str
    label: str
    columns: Columns
    values: Mapping[str, Any]
    about: Any = None  # whatever the page shows beside its cells


class ShownRow(NamedTuple):
    label: str
    was: forms.BoundField
    cells: list[forms.BoundField]
    padding: range  # the cells that it has fewer than the widest row
    about: Any


class GridForm(Form):
    """A required cell is required only in a row in which something was changed."""

    def __init__(self, data: QueryDict | None, rows: list[GridRow]) -> None:
        super().__init__(None if data is None else data.copy())
        self._rows = rows
        self._changed: dict[str, list[str]] = {}
        for row in rows:
            opened = {key: _text(row.values.get(key)) for key in row.columns}
            self._add(row, "was", forms.CharField(widget=forms.HiddenInput), json.dumps(opened))
            fields = {key: make() for key, make in row.columns.items()}
            for key, field in fields.items():
                self._add(row, key, field, row.values.get(key))
            if data is not None:
                self._compare(row, opened, fields)

    def body(self) -> list[ShownRow]:
        return [self._shown(row) for row in self._rows if row.id != HEAD]

    def heading(self) -> ShownRow:
        return self._shown(next(row for row in self._rows if row.id == HEAD))

    @cached_property
    def headings(self) -> list[str]:
        widest = max((row.columns for row in self._rows if row.id != HEAD), key=len, default={})
        return [str(make().label) for make in widest.values()]

    def _shown(self, row: GridRow) -> ShownRow:
        cells = [self[f"{row.id}-{key}"] for key in row.columns]
        padding = range(len(self.headings) - len(cells))
        return ShownRow(row.label, self[f"{row.id}-was"], cells, padding, row.about)

    def changes(self) -> dict[str, dict[str, Any]]:
        """By row id, the cells that differ from what the page opened with."""
        return {
            row_id: {key: self.cleaned_data[f"{row_id}-{key}"] for key in keys}
            for row_id, keys in self._changed.items()
            if keys
        }

    def values_of(self, row_id: str) -> dict[str, Any]:
        row = next(row for row in self._rows if row.id == row_id)
        return {key: self.cleaned_data[f"{row_id}-{key}"] for key in row.columns}

    @contextmanager
    def on_row(self, row_id: str) -> Iterator[None]:
        """Put a service's refusal on this row's cells."""
        try:
            yield
        except ValidationError as error:
            raise self.for_row(row_id, error) from error

    def for_row(self, row_id: str, error: ValidationError) -> ValidationError:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        return ValidationError({f"{row_id}-{name}": said for name, said in by_field.items()})

    def _add(self, row: GridRow, key: str, field: forms.Field, value: Any) -> None:
        name = f"{row.id}-{key}"
        field.widget.attrs["data-column"] = key
        if key != "was" and row.id != HEAD:
            vars(field)["heading"] = field.label  # shown above the cell on a narrow screen
            field.label = field.widget.attrs["aria-label"] = f"{row.label}, {field.label}"
        self.fields[name], self.initial[name] = field, value

    def _compare(
        self, row: GridRow, opened: dict[str, str], fields: dict[str, forms.Field]
    ) -> None:
        data: Any = self.data
        try:
            was = dict(json.loads(data[f"{row.id}-was"]))
        except (KeyError, ValueError, TypeError, RecursionError):
            # Someone added this row after the page was opened.
            was, data[f"{row.id}-was"] = opened, json.dumps(opened)
            for key, text in opened.items():
                data[f"{row.id}-{key}"] = text
        changed = [key for key in fields if data.get(f"{row.id}-{key}", "").strip() != was.get(key)]
        self._changed[row.id] = changed
        for field in fields.values():
            field.required = field.required and bool(changed)


def _text(value: Any) -> str:
    """As a browser would send it back."""
    if value is None or value is False:
        return ""
    return "on" if value is True else str(value).strip()
