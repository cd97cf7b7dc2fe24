"""The sheets of an xlsx, xls or ods workbook, as rows of text like those of a CSV file."""

from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from io import BytesIO
from itertools import chain, islice, repeat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sheets.cells import MERGED
from sheets.ods import OdsDocument, is_ods
from sheets.problems import SheetError
from sheets.xlsx import CellFindings, Merge, XlsxPackage

_Value = int | float | str | time | date | timedelta
_XLS = b"\xd0\xcf\x11\xe0"  # an xlsx file with a password starts so too
_DAMAGED = "The workbook is damaged or incomplete. Open it in Excel, and save it again as xlsx."
_UNOPENED = (
    "This file has a password, is damaged, or is not a workbook. "
    "Save it as an Excel workbook (xlsx) with no password."
)
_XLS_CAVEAT = (
    "In the old xls format, a formula’s error is read as a blank, and zeros that only a number "
    "format puts before a code are lost. If the sheet has either, save it as xlsx."
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _XLS))


class Workbook:
    def __init__(self, data: bytes) -> None:
        self.package: XlsxPackage | OdsDocument | None = None
        self.notes: list[str] = []
        if data.startswith(_XLS):
            self.notes.append(_XLS_CAVEAT)
            with _refusing_damage(_UNOPENED):
                self.reader = CalamineWorkbook.from_filelike(BytesIO(data))
        else:
            with _refusing_damage():
                self.package = OdsDocument(data) if is_ods(data) else XlsxPackage(data)
                self.reader = CalamineWorkbook.from_filelike(BytesIO(data))
        sheets = [s for s in self.reader.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        self.hidden = [s.name for s in sheets if s.visible != SheetVisibleEnum.Visible]


class WorkbookSheet:
    def __init__(self, book: Workbook, name: str) -> None:
        self.name = name
        self._merges: dict[int, list[Merge]] = defaultdict(list)
        with _refusing_damage():
            self._findings = book.package.inspect(name) if book.package else CellFindings()
            self._cells = book.reader.get_sheet_by_name(name)
            for merge in self._cells.merged_cell_ranges or self._findings.merges:
                self._merges[merge[0][0]].append(merge)

    def rows(self, label_columns: Container[int] = ()) -> Iterator[list[str]]:
        """Yield the rows as text, starting from cell A1.

        A number merged across rows is repeated only in `label_columns`, and is MERGED elsewhere.
        """
        if not (self._cells.start and self._cells.end):
            return
        replaced, midnights = self._findings.texts, self._findings.midnights
        height = max([self._cells.end[0], *replaced]) + 1
        width = max([self._cells.end[1], *map(max, replaced.values())]) + 1
        margin: list[_Value] = [""] * self._cells.start[1]
        merges: list[tuple[Merge, str]] = []
        with _refusing_damage():
            for row, found in enumerate(islice(chain(self._cells.iter_rows(), repeat([])), height)):
                values = margin + found
                cells = [*map(_text, values), *[""] * (width - len(values))]
                for column, value in enumerate(values) if midnights else ():
                    if type(value) is date and (row, column) in midnights:
                        cells[column] += " 00:00:00"
                for column, text in replaced.get(row, {}).items():
                    cells[column] = text
                for merge in self._merges.get(row, ()):
                    if (left := merge[0][1]) < len(values):
                        # 30 beds across two units could be 30 each, or 30 between them.
                        unclear = type(values[left]) in (int, float) and left not in label_columns
                        merges.append((merge, MERGED if unclear else cells[left]))
                if merges:
                    merges = [each for each in merges if row <= each[0][1][0]]
                    _spread(merges, cells)
                yield cells


def _spread(merges: list[tuple[Merge, str]], cells: list[str]) -> None:
    """Repeat each merged value down its first column, over whatever the merge hides."""
    for ((top, left), (bottom, right)), text in merges:
        for column in range(left + 1, min(right + 1, len(cells))):
            cells[column] = MERGED if text == MERGED else ""
        if bottom > top:
            cells[left] = text


def _text(value: _Value) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value + 0:.15g}"  # the digits that Excel keeps, and no sign on zero
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return str(value)


@contextmanager
def _refusing_damage(refusal: str = _DAMAGED) -> Iterator[None]:
    try:
        yield
    except (SheetError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in Rust is not an Exception
        raise SheetError(refusal) from error
