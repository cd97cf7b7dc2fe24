"""A file as a table: its rows of data, cut down to the columns that were asked for."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from sheets import delimited
from sheets.cells import clean
from sheets.decoding import decode
from sheets.headers import HEADERS_NAMED, Columns, Layout
from sheets.problems import SheetError, name_rows, sample

MAX_ROWS = 500_000
HEADER_WITHIN = 50
# Excel can save all 1,048,576 rows of a sheet though few are filled, and a cell can span lines.
_MAX_LINES = 4 * MAX_ROWS
_TOO_LONG = f"The file is over the limit of {MAX_ROWS:,} rows. Split it."

_TOTAL = re.compile(r"(?:grand |sub-?)?totals?(?: \(.*\))? ?:?|sum", re.IGNORECASE)
_REMARK = re.compile(r"#|\*|(?:source|notes?|generated|exported|printed)\b", re.IGNORECASE)


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: tuple[str, ...]  # one for each of the table's headers
    fault: str = ""  # why the cells may not be under their headers


@dataclass(frozen=True)
class Table:
    headers: dict[str, str]  # by field, as the file spells them
    rows: list[Row]
    notes: list[str]  # what was assumed or passed over

    def column(self, field: str) -> Iterator[str]:
        if field in self.headers:
            place = list(self.headers).index(field)
            yield from (row.cells[place] for row in self.rows if not row.fault)


def read_table(
    data: bytes,
    layout: Layout,
    *,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a CSV file, or raise SheetError."""
    columns = Columns(layout, mapping or {})
    text, notes = decode(data, encoding)
    lines = text.count("\n")
    if lines > _MAX_LINES:
        raise SheetError(_TOO_LONG)
    starts = {d: delimited.first_rows(text, d, HEADER_WITHIN) for d in delimited.DELIMITERS}
    delimiter = max(starts, key=lambda d: max(map(columns.likeness, starts[d]), default=(0, 0)))
    if lines > MAX_ROWS:
        # Counting is several times quicker than reading.
        filled = filter(any, delimited.all_rows(text, delimiter))
        if next(islice(filled, MAX_ROWS + 1, None), None):
            raise SheetError(_TOO_LONG)
    table = tabulate(delimited.all_rows(text, delimiter), columns)
    return Table(table.headers, table.rows, notes + table.notes)


def tabulate(grid: Iterable[Sequence[str]], columns: Columns) -> Table:
    """Make a table of the rows of a sheet, from its first row on."""
    numbered = enumerate(grid, 1)
    start = list(islice(numbered, HEADER_WITHIN))
    if not any(clean(cell) for _, cells in start for cell in cells):
        raise SheetError(f"The file is empty, or has no header in its first {HEADER_WITHIN} rows.")
    header_row, header_cells = max(start, key=lambda row: _rank(columns, row[1]))
    headers = [clean(cell) for cell in header_cells]
    places = columns.locate(headers)

    body = _Body(headers, list(places.values()))
    body.passed_over += [n for n, cells in start[: header_row - 1] if any(map(clean, cells))]
    body.extend(start[header_row:])
    body.extend(numbered)
    body.mark_overlong()
    if not body.rows:
        raise SheetError("The file has a header, but no rows of data.")

    notes = []
    if body.passed_over:
        notes.append(f"Passed over titles, totals and notes: {name_rows(body.passed_over)}.")
    if unused := [h for place, h in enumerate(headers) if h and place not in places.values()]:
        notes.append(f"Columns not used: {sample(unused, HEADERS_NAMED)}.")
    return Table({field: headers[place] for field, place in places.items()}, body.rows, notes)


def _rank(columns: Columns, cells: Sequence[str]) -> tuple[int, int]:
    """Where no row has a wanted name, the first with several cells is shown as the header."""
    names, width = columns.likeness(cells)
    return names, min(width, 2)


class _Body:
    """Sorts the rows under the header into data and the rest."""

    def __init__(self, headers: list[str], places: list[int]) -> None:
        self.rows: list[Row] = []
        self.passed_over: list[int] = []
        self._headers = headers
        self._places = places
        self._width = max(place for place, header in enumerate(headers, 1) if header)
        self._widths: list[int] = []
        self._too_many = (
            f"There are more cells than the {self._width} headers. "
            "A value that holds the separator needs quotation marks."
        )
        # Most cells repeat, so sharing them saves memory as well as time.
        self._clean = lru_cache(maxsize=20_000)(clean)

    def extend(self, numbered: Iterable[tuple[int, Sequence[str]]]) -> None:
        for number, cells in numbered:
            first = next(filter(None, map(self._clean, cells)), "")
            if not first:
                continue
            if self._is_furniture(first, cells):
                self.passed_over.append(number)
                continue
            if len(self.rows) == MAX_ROWS:
                raise SheetError(_TOO_LONG)
            padded = [*cells, *[""] * (self._width - len(cells))]
            kept = tuple([self._clean(padded[place]) for place in self._places])
            self.rows.append(Row(number, kept, self._fault(cells)))
            self._widths.append(len(cells))

    def mark_overlong(self) -> None:
        """A spare blank cell is harmless only on every row. On some, it can hide a split 1,204."""
        usual = min((width for width in self._widths if width >= len(self._headers)), default=0)
        for index, width in enumerate(self._widths):
            if usual and width > usual:
                self.rows[index] = self.rows[index]._replace(fault=self._too_many)

    def _is_furniture(self, first: str, cells: Sequence[str]) -> bool:
        if _TOTAL.fullmatch(first):
            return True
        if _REMARK.match(first):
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
