"""A file as a table: its rows of data, cut down to the columns that were asked for."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from sheets import limits
from sheets.cells import FAULTS, is_unknown
from sheets.grid import Grid, read_grid
from sheets.headers import HEADERS_NAMED, ColumnMapping, FileLayout
from sheets.problems import SheetError, name_rows, sample
from sheets.total_rows import is_plain, total_label

_NO_ROWS = "The file has a header, but no rows of data."
_REMARK = re.compile(r"#|\*|(?:source|notes?|generated|exported|printed)\b", re.IGNORECASE)


class TableRow(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: tuple[str, ...]  # one for each of the table's headers
    fault: str = ""  # why the cells may not be under their headers


class SkippedRow(NamedTuple):
    row: TableRow  # it has cells only if it is a total
    label: str = ""  # of a total


@dataclass(frozen=True)
class Table:
    headers: dict[str, str]  # by field, as the file spells them
    rows: list[TableRow]
    notes: list[str]  # what was assumed or passed over
    passed_over: tuple[SkippedRow, ...] = ()

    def column(self, field: str) -> Iterator[str]:
        if field in self.headers:
            place = list(self.headers).index(field)
            yield from (row.cells[place] for row in self.rows if not row.fault)

    def require_rows(self) -> None:
        """Raise SheetError if the table has no data rows.

        That happens when all its rows look like totals, unless `keeping` restores some.
        """
        if not self.rows:
            raise SheetError(_NO_ROWS)

    def with_column(self, field: str, text: str) -> "Table":
        """Return a copy with an added field that has the same text in every row."""

        def filled(row: TableRow) -> TableRow:
            return row._replace(cells=(*row.cells, text))

        return replace(
            self,
            headers={**self.headers, field: ""},
            rows=[filled(row) for row in self.rows],
            passed_over=tuple(each._replace(row=filled(each.row)) for each in self.passed_over),
        )

    def keeping(self, is_known: Callable[[str], object]) -> "Table":
        """Return the table with the rows restored that looked like totals but name a known record.

        Raise SheetError if the result has no rows.
        """
        kept = {each for each in self.passed_over if each.label and is_known(each.label)}
        if not kept:
            self.require_rows()
            return self
        rest = tuple(each for each in self.passed_over if each not in kept)
        notes = [note for note in self.notes if note not in _notes_on(self.passed_over)]
        rows = sorted([*self.rows, *(each.row for each in kept)])
        return replace(self, rows=rows, notes=notes + _notes_on(rest), passed_over=rest)


def read_table(
    data: bytes,
    layout: FileLayout,
    *,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a workbook (xlsx, xls or ods), a CSV file or pasted cells, or raise SheetError."""
    return read_grid(_tabulate, data, ColumnMapping(layout, mapping or {}), encoding, sheet)


def find_header(
    grid: Grid, columns: ColumnMapping
) -> tuple[list[str], list[int], Iterator[tuple[int, Sequence[str]]]]:
    """Return the headers, the row numbers of any titles above them, and the numbered rows below."""
    numbered = enumerate(grid.rows, 1)
    start = list(islice(numbered, limits.HEADER_WITHIN))
    cleaned = [list(map(grid.clean, cells)) for _, cells in start]
    if not any(map(any, cleaned)):
        raise SheetError(
            f"The file is empty, or has no header in its first {limits.HEADER_WITHIN} rows."
        )
    index = columns.header_index(cleaned)
    titles = [number for number, cells in enumerate(cleaned[:index], 1) if any(cells)]
    return cleaned[index], titles, chain(start[index + 1 :], numbered)


def _tabulate(grid: Grid, columns: ColumnMapping) -> Table:
    if grid.unread:
        raise SheetError(f"{grid.unread[0]} Or is another sheet meant?", "sheet")
    if len(grid.likely) > 1:
        sheets = sample(grid.likely, HEADERS_NAMED)
        raise SheetError(f"More than one sheet could be meant: {sheets}.", "sheet")
    headers, titles, below = find_header(grid, columns)
    places, source, _ = columns.locate(headers)

    naming = [field for field in columns.layout.names if field in places]
    names = [places[field] for field in naming or columns.layout.required[:1]]
    body = _Body(headers, list(places.values()), names, grid.clean)
    body.extend(below)
    body.mark_overlong()
    if not body.rows and all(is_plain(each.label) for each in body.passed_over if each.label):
        raise SheetError(_NO_ROWS)

    notes = [*grid.notes]
    if source:
        notes.append(f"Recognized the columns of {source}.")
    passed_over = (*(SkippedRow(TableRow(number, ())) for number in titles), *body.passed_over)
    notes += _notes_on(passed_over)
    if unused := [h for place, h in enumerate(headers) if h and place not in places.values()]:
        notes.append(f"Columns not used: {sample(unused, HEADERS_NAMED)}.")
    spelled = {field: headers[place] for field, place in places.items()}
    return Table(spelled, body.rows, notes, passed_over)


def _notes_on(passed_over: Sequence[SkippedRow]) -> list[str]:
    if not passed_over:
        return []
    rows = name_rows([each.row.number for each in passed_over])
    labels = list(dict.fromkeys(each.label for each in passed_over if each.label))
    totals = f" Taken as totals: {sample(labels, HEADERS_NAMED)}." if labels else ""
    return [f"Passed over titles, totals and notes: {rows}.{totals}"]


class _Body:
    """Sorts the rows under the header into data and the rest."""

    def __init__(
        self, headers: list[str], places: list[int], names: list[int], clean: Callable[[str], str]
    ) -> None:
        self.rows: list[TableRow] = []
        self.passed_over: list[SkippedRow] = []
        self._headers = headers
        self._places, self._names = places, names
        self._width = max(place for place, header in enumerate(headers, 1) if header)
        self._widths: list[int] = []
        self._too_many = (
            f"There are more cells than the {self._width} headers. "
            "A value that holds the separator needs quotation marks."
        )
        # Most cells repeat, so sharing them saves memory as well as time.
        self._clean = lru_cache(maxsize=20_000)(clean)

    def extend(self, numbered: Iterable[tuple[int, Sequence[str]]]) -> None:
        above: Sequence[str] = ()
        for number, cells in numbered:
            first = next(filter(None, map(self._clean, cells)), "")
            if not first:
                continue
            if self._is_remark_or_header(first, cells):
                self.passed_over.append(SkippedRow(TableRow(number, ())))
                continue
            padded = [*cells, *[""] * (self._width - len(cells))]
            kept = tuple([self._clean(padded[place]) for place in self._places])
            row = TableRow(number, kept, self._fault(cells))
            names = (self._clean(padded[place]) for place in self._names)
            name = next((each for each in names if not is_unknown(each)), "")
            if label := total_label(first, name, map(self._clean, cells), map(self._clean, above)):
                self.passed_over.append(SkippedRow(row, label))
                continue
            if len(self.rows) == limits.MAX_ROWS:
                raise SheetError(limits.TOO_LONG)
            self.rows.append(row)
            self._widths.append(len(cells))
            above = cells

    def mark_overlong(self) -> None:
        """Mark as faulty the rows that have more cells than the others.

        An extra blank cell is harmless only if every row has it. Otherwise it can hide an unquoted
        1,204 that was split in two.
        """
        usual = min((width for width in self._widths if width >= len(self._headers)), default=0)
        for index, width in enumerate(self._widths):
            if usual and width > usual:
                self.rows[index] = self.rows[index]._replace(fault=self._too_many)

    def _is_remark_or_header(self, first: str, cells: Sequence[str]) -> bool:
        if _REMARK.match(first) and first not in FAULTS:
            return sum(1 for cell in cells if self._clean(cell)) == 1
        # Files that were joined end to end repeat their header.
        return first in self._headers and list(map(self._clean, cells)) == self._headers

    def _fault(self, cells: Sequence[str]) -> str:
        if len(cells) < self._width:
            return (
                f"There are fewer cells than the {self._width} headers. "
                "A separator is missing, or the file was cut short."
            )
        if len(cells) > len(self._headers) and any(map(self._clean, cells[self._width :])):
            return self._too_many
        return ""
