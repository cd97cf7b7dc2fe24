"""A sheet to be written, and its CSV. `writing_xlsx` makes a workbook of the same description."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple

Fill = Literal["green", "yellow", "orange", "red", "gray"]
Value = str | int | float | Decimal | bool | date | datetime | None

BROKEN_OFF = "INCOMPLETE FILE: the download broke off here. Download it again."
_PIECE = 64_000
# With its own apostrophes counted, so that a reader can always drop exactly one.
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")
# Controls other than tabs and line ends, and what neither UTF-8 nor XML can hold.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class ColoredCell(NamedTuple):
    """A status: a fill never comes without its word."""

    value: str
    fill: Fill | None


class Formula(NamedTuple):
    """The only way to a live cell. `value` is for CSV, and for viewers that do not calculate."""

    text: str
    value: Value


Cell = Value | ColoredCell | Formula


class TotalRow(tuple[Cell, ...]):
    """A row that a workbook sets in bold."""


@dataclass(frozen=True)
class Column:
    header: str
    width: int = 0  # in characters, and never less than the header needs
    number_format: str = ""  # Excel's, such as "0.00". "@" keeps the zeros of a typed code.
    choices: Sequence[str] = ()  # offered as a drop-down list
    hint: str = ""  # shown while one of its cells is selected
    label: str = ""  # a workbook's header, where it is for reading and not for importing
    csv_only: bool = False  # for what a workbook says once, above its header


@dataclass(frozen=True)
class Sheet:
    title: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[Cell]]  # read once, one at a time
    about: Sequence[str] = ()  # lines above a workbook's header. A CSV file has none.
    frozen_columns: int = 0
    filtered: bool = True  # off where sorting would break formulas

    @property
    def header_row(self) -> int:
        """In a workbook, as a spreadsheet numbers it."""
        return len(self.about) + 1


def csv_chunks(sheet: Sheet) -> Iterator[bytes]:
    """UTF-8 with the byte-order mark that Excel needs, in pieces of whole rows."""
    held = io.StringIO()
    held.write("\ufeff")
    writer = csv.writer(held)
    writer.writerow(_spell(column.header) for column in sheet.columns)
    try:
        for row in sheet.rows:
            writer.writerow(map(_spell, row))
            if held.tell() > _PIECE:
                yield held.getvalue().encode()
                held.seek(0)
                held.truncate()
    except Exception:
        # Behind some proxies a dropped connection looks like the end of the file.
        writer.writerow([BROKEN_OFF])
        yield held.getvalue().encode()
        raise
    yield held.getvalue().encode()


def as_text(value: Value) -> str:
    if isinstance(value, str):
        return _UNWRITABLE.sub("\ufffd", value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return str(value)


def _spell(cell: Cell) -> str:
    value = cell.value if isinstance(cell, tuple) else cell
    text = as_text(value)
    return f"'{text}" if isinstance(value, str) and _LIKE_A_FORMULA.match(text) else text
