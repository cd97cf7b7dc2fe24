"""From rows to records: reading their cells, merging repeats and finding conflicts."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from sheets.cells import FAULTS, is_unknown
from sheets.problems import Problem, quote
from sheets.table import Table, TableRow

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")
_VARIANTS_NAMED = 4


class _Invalid(NamedTuple):
    """A placeholder for an invalid cell, which equals no blank or value when rows are compared."""

    text: str


class ParsedRow:
    """One row, with the values that have been read from it. A blank has no entry."""

    __slots__ = ("_places", "_row", "_table", "problems", "repeats", "values")

    def __init__(self, table: Table, places: dict[str, int], row: TableRow) -> None:
        self._table, self._places, self._row = table, places, row
        self.values: dict[str, Any] = {}
        self.problems: tuple[Problem, ...] = ()
        self.repeats: tuple[int, ...] = ()  # the later rows that say the same
        if row.fault:
            self.problems = (Problem(row.number, "", row.fault),)

    @property
    def number(self) -> int:
        return self._row.number

    def text(self, field: str) -> str:
        return self._row.cells[self._places[field]] if field in self._places else ""

    def read(
        self, field: str, parse: Callable[[str], Value], *, required: bool = False
    ) -> Value | None:
        """Parse and store a cell's value. Return None if it is blank, marked unknown or invalid."""
        text = self.text(field)
        if is_unknown(text):
            if required:
                self.refuse(field, "This cell needs a value.")
            return None
        try:
            if text in FAULTS:
                raise ValueError(FAULTS[text])
            value = self.values[field] = parse(text)
        except ValueError as error:
            self.values[field] = _Invalid(text)
            self.refuse(field, str(error))
            return None
        return value

    def refuse(self, field: str, message: str) -> None:
        # Cells that have slipped out of their columns would only add misleading complaints.
        if not self._row.fault:
            column, text = self._table.headers.get(field, ""), self.text(field)
            shown = "" if quote(text) in message else text
            self.problems += (Problem(self.number, column, message, shown),)


class RowReview(Generic[Key]):
    """Groups a table's rows by record key, to find duplicates and conflicts."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._first: dict[Key, ParsedRow] = {}
        self._duplicates: dict[Key, list[ParsedRow]] = {}
        self.problems: list[Problem] = []

    def records(self) -> Iterator[ParsedRow]:
        places = {field: place for place, field in enumerate(self._table.headers)}
        return (ParsedRow(self._table, places, row) for row in self._table.rows)

    def add(self, key: Key | None, record: ParsedRow) -> None:
        """Add a parsed row under its key. The key is None if the row is too faulty to have one."""
        self.problems += record.problems
        if key is not None and (first := self._first.setdefault(key, record)) is not record:
            self._duplicates.setdefault(key, [first]).append(record)

    def agreed(self, name: Callable[[Key], str]) -> dict[Key, ParsedRow]:
        """Return one row for each key whose rows are all valid and equal, and record conflicts."""
        agreed = {}
        for key, first in self._first.items():
            if twins := self._duplicates.get(key):
                if differences := self._differences(twins):
                    message = f"Conflict for {name(key)}: the rows differ in {differences}."
                    self.problems += [Problem(twin.number, "", message) for twin in twins]
                    continue
                first.repeats = tuple(twin.number for twin in twins[1:])
            if not first.problems:
                agreed[key] = first
        return agreed

    def refuse(self, record: ParsedRow, field: str, message: str) -> None:
        """Reject a row that `agreed` returned, along with the rows that repeat it."""
        record.refuse(field, message)
        problem = record.problems[-1]
        self.problems += [problem._replace(row=row) for row in (record.number, *record.repeats)]

    def _differences(self, twins: list[ParsedRow]) -> str:
        differences = []
        for field, header in self._table.headers.items():
            variants = {twin.values.get(field): twin.text(field) for twin in twins}
            if len(variants) > 1:
                texts = [quote(text) if text else "blank" for text in variants.values()]
                more = ", ..." if len(texts) > _VARIANTS_NAMED else ""
                differences.append(f"{quote(header)} ({', '.join(texts[:_VARIANTS_NAMED])}{more})")
        if not differences and len({bool(twin.problems) for twin in twins}) > 1:
            return "their number of cells"
        return ", ".join(differences)
