"""A form that is a table. Only the cells that a person changed count, so editors do not collide."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.forms.utils import flatatt
from django.http import QueryDict
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from facilities.validation_errors import errors_by_field
from facilities.web.forms.base import Form
from facilities.web.forms.conflicts import Conflict, display_value, json_object

HEAD = "head"  # the id of a row whose cells stand above the table
REMOVALS = ("remove", "removed")  # the columns that take a row away
GONE = (
    "A row that you changed was taken off this list while the page was open. "
    "Nothing is saved yet. Save again to keep your other changes."
)
Columns = Mapping[str, Callable[[], forms.Field]]


class GridRow(NamedTuple):
    id: str
    label: str
    columns: Columns
    values: Mapping[str, Any]
    about: Any = None  # whatever the page shows beside its cells


class RenderedRow(NamedTuple):
    label: str
    was: forms.BoundField
    cells: list[forms.BoundField]
    padding: range  # the cells that it has fewer than the widest row
    about: Any


class LongSelect(forms.Select):
    """For a list repeated on every row. Django would render a template for each option."""

    def render(
        self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None
    ) -> SafeString:
        chosen = _text(value)
        options = format_html_join(
            "",
            '<option value="{}"{}>{}</option>',
            ((key, " selected" * (str(key) == chosen), label) for key, label in self.choices),
        )
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        return format_html('<select name="{}"{}>{}</select>', name, attributes, options)


class GridForm(Form):
    """A table of fields. A required cell is required only in a row in which something changed."""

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

    def clean(self) -> None:
        """Refuse changes to a row that has since been deleted, so that they do not seem saved."""
        present = {f"{row.id}-was" for row in self._rows}
        for name in self.data:
            if name.endswith("-was") and name not in present and self._lost(name[:-4]):
                raise ValidationError(GONE)

    def _lost(self, row_id: str) -> bool:
        typed = {
            key: self.data.get(f"{row_id}-{key}", "").strip() != text
            for key, text in (self._opened_with(row_id) or {}).items()
        }
        # A row that this person removed too is as they wanted it, as after a double click.
        return any(typed.values()) and not any(typed.get(key) for key in REMOVALS)

    def _opened_with(self, row_id: str) -> dict[str, Any] | None:
        return json_object(self.data.get(f"{row_id}-was", ""))

    def body(self) -> list[RenderedRow]:
        return [self._shown(row) for row in self._rows if row.id != HEAD]

    def heading(self) -> RenderedRow:
        return self._shown(next(row for row in self._rows if row.id == HEAD))

    @cached_property
    def headings(self) -> list[str]:
        widest = max((row.columns for row in self._rows if row.id != HEAD), key=len, default={})
        return [str(make().label) for make in widest.values()]

    def _shown(self, row: GridRow) -> RenderedRow:
        cells = [self[f"{row.id}-{key}"] for key in row.columns]
        padding = range(len(self.headings) - len(cells))
        return RenderedRow(row.label, self[f"{row.id}-was"], cells, padding, row.about)

    def changes(self) -> dict[str, dict[str, Any]]:
        """Return, by row id, the cells that differ from what the page opened with."""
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
        """Attach any `ValidationError` that the block raises to this row's cells."""
        try:
            yield
        except ValidationError as error:
            raise self.for_row(row_id, error) from error

    def for_row(self, row_id: str, error: ValidationError) -> ValidationError:
        return ValidationError(
            {f"{row_id}-{name}": said for name, said in errors_by_field(error).items()}
        )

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
        if (was := self._opened_with(row.id)) is None:
            # Someone added this row after the page was opened.
            was, data[f"{row.id}-was"] = opened, json.dumps(opened)
            for key, text in opened.items():
                data[f"{row.id}-{key}"] = text
        changed = [key for key in fields if data.get(f"{row.id}-{key}", "").strip() != was.get(key)]
        self._changed[row.id] = changed
        for key, field in fields.items():
            typed, stored = data.get(f"{row.id}-{key}", "").strip(), opened[key]
            if stored == was.get(key):
                continue
            if key not in changed:  # only a colleague changed it, so the page takes their value
                data[f"{row.id}-{key}"] = was[key] = stored
                data[f"{row.id}-was"] = json.dumps(was)
            elif typed != stored and key in was:
                words = (display_value(field, each) for each in (was[key], stored, typed))
                self._field_conflicts = [*self._field_conflicts, Conflict(str(field.label), *words)]
        for field in fields.values():
            field.required = field.required and bool(changed)


def _text(value: Any) -> str:
    """Return a value as the text that a browser would send back."""
    if value is None or value is False:
        return ""
    return "on" if value is True else str(value).strip()
