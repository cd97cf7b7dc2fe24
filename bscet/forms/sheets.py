"""Forms for editing a readiness sheet and recording a committee meeting."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any

from django import forms

from bscet.models.plan import name_key
from bscet.rules.sheets import HEAD, ReadinessColumn, ReadinessSheet, Row, has_entries
from facilities.web.forms.base import Form
from facilities.web.forms.fields import CommentField, CountField, DayField
from facilities.web.forms.grid import Columns, GridForm, GridRow

BLANK_ROWS = 3
_FIELDS: dict[str, Callable[..., forms.Field]] = {
    "text": CommentField,
    "count": CountField,
    "date": DayField,
    "tick": forms.BooleanField,
    "signed": forms.BooleanField,
}


def _field(column: ReadinessColumn) -> Callable[[], forms.Field]:
    if column.kind == "choice":
        choices = [(choice, choice) for choice in ("", *column.choices)]
        return partial(forms.ChoiceField, label=column.label, choices=choices, required=False)
    return partial(_FIELDS[column.kind], label=column.label, required=False)


class SheetForm(GridForm):
    def __init__(self, data: Any, *, sheet: ReadinessSheet, rows: Mapping[str, Row]) -> None:
        own = {column.key: _field(column) for column in sheet.columns}
        item: Columns = {"item": partial(CommentField, label=sheet.item)}
        named = own if sheet.fixed else {**item, **own}
        remove = (
            {} if sheet.fixed else {"removed": _field(ReadinessColumn("removed", "Remove", "tick"))}
        )
        head = {column.key: _field(column) for column in sheet.head}
        grid = [GridRow(HEAD, sheet.title, head, _form_values(rows.get(HEAD, {})))]
        grid += [
            GridRow(row_id, row["item"], named | remove, _form_values(row), row)
            for row_id, row in rows.items()
            if row_id != HEAD
        ]
        if not sheet.fixed:
            grid += [
                GridRow(f"new{n}", f"New row {n}", named, {}) for n in range(1, BLANK_ROWS + 1)
            ]
        super().__init__(data, grid)
        self._stored = {row_id: row for row_id, row in rows.items() if row_id != HEAD}

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        for row_id, cells in self._typed().items():
            row = self._stored.get(row_id, {})
            if cells.get("removed") and has_entries(row):
                said = f"Removing “{row['item']}” also removes what is entered in its row."
                self._ask(f"{row_id}-removed", said)
            elif (
                row_id.startswith("new")
                and self._rows_named_like(cells)
                and not self._is_stored(cells)
            ):
                said = f"“{cells['item']}” is on the sheet already. This would add a second row."
                self._ask(f"{row_id}-item", said)

    def edits(self) -> tuple[dict[str, Row], list[Row]]:
        """Return the changes to existing rows, and the rows to add."""
        changes = self._typed()
        added = [changes.pop(row_id) for row_id in list(changes) if row_id.startswith("new")]
        return changes, [row for row in added if not self._is_stored(row)]

    def _typed(self) -> dict[str, Row]:
        return {
            row_id: {k: v.isoformat() if isinstance(v, date) else v for k, v in cells.items()}
            for row_id, cells in self.changes().items()
        }

    def _rows_named_like(self, new: Row) -> list[Row]:
        """Return the stored rows with the same name as `new` that will remain after this save."""
        changes = self._typed()
        staying = (row | changes.get(row_id, {}) for row_id, row in self._stored.items())
        item = name_key(new["item"])
        return [r for r in staying if name_key(r["item"]) == item and not r.get("removed")]

    def _is_stored(self, new: Row) -> bool:
        """Return whether a new row only repeats a stored one.

        After Back, the browser refills a blank row with what was just saved from it.
        """
        return any(new.items() <= row.items() for row in self._rows_named_like(new))

    def _ask(self, field: str, said: str) -> None:
        self.doubts = [*self.doubts, {"field": field, "code": "sheet_row", "message": said}]


class MeetingForm(Form):
    notes = forms.CharField(
        required=False,
        max_length=5000,
        help_text="Who is here, and what was decided",
        widget=forms.Textarea(attrs={"rows": 4}),
    )


def _form_values(row: Row) -> Row:
    """Return a row's form values. A signed tick is stored as who and when, and shown as True."""
    return {key: True if isinstance(value, dict) else value for key, value in row.items()}
