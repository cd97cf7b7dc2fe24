"""Describing a sheet to export, and writing it as CSV. `writing_xlsx` writes it as a workbook."""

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
_CHUNK_SIZE = 64_000
# Matches after leading apostrophes too, so that a reader can always strip exactly one.
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")
# Controls other than tabs and line ends, and what neither UTF-8 nor XML can hold.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class ColoredCell(NamedTuple):
    """A status cell. It always has text, so that color is never the only signal."""

    value: str
    fill: Fill | None


class Formula(NamedTuple):
    """A formula cell, which is the only kind that a spreadsheet calculates.

    `value` is used for CSV, and by viewers that do not calculate.
    """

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
    """Yield the sheet as CSV in chunks of whole rows, in UTF-8 with the BOM that Excel needs."""
    buffer = io.StringIO()
    buffer.write("\ufeff")
    writer = csv.writer(buffer)
    writer.writerow(_csv_text(column.header) for column in sheet.columns)
    try:
        for row in sheet.rows:
            writer.writerow(map(_csv_text, row))
            if buffer.tell() > _CHUNK_SIZE:
                yield buffer.getvalue().encode()
                buffer.seek(0)
                buffer.truncate()
    except Exception:
        # Behind some proxies a dropped connection looks like the end of the file.
        writer.writerow([BROKEN_OFF])
        yield buffer.getvalue().encode()
        raise
    yield buffer.getvalue().encode()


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


def _csv_text(cell: Cell) -> str:
    value = cell.value if isinstance(cell, tuple) else cell
    text = as_text(value)
    return f"'{text}" if isinstance(value, str) and _LIKE_A_FORMULA.match(text) else text
