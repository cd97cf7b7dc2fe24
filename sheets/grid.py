"""Reading a CSV file or workbook as rows of cells, and choosing a workbook's sheet."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import TypeVar

from sheets import delimited, limits
from sheets.cells import clean, tidy
from sheets.child_process import run_in_subprocess
from sheets.decoding import decode
from sheets.headers import ColumnMapping
from sheets.problems import SheetError, quote, sample
from sheets.workbook import Workbook, WorkbookSheet, is_workbook

Result = TypeVar("Result")
_SHEETS_NAMED = 20


@dataclass(frozen=True)
class Grid:
    rows: Iterator[Sequence[str]]  # from the first on, empty ones too
    clean: Callable[[str], str]
    notes: list[str]
    sheets: list[str] = field(default_factory=list)
    likely: list[str] = field(default_factory=list)  # the sheet of `rows`, then any as likely
    unread: list[str] = field(default_factory=list)  # why some of those could not be read


def read_grid(
    read: Callable[[Grid, ColumnMapping], Result],
    data: bytes,
    columns: ColumnMapping,
    encoding: str | None,
    sheet: str | None,
) -> Result:
    if len(data) > limits.MAX_BYTES:
        raise SheetError(limits.TOO_LARGE)
    if is_workbook(data):
        return run_in_subprocess(partial(_read_workbook, read, data, columns, sheet))
    if sheet:
        raise SheetError(f"The file is not a workbook, so it has no sheet {quote(sheet)}.")
    return read(_text_grid(data, columns, encoding), columns)


def _text_grid(data: bytes, columns: ColumnMapping, encoding: str | None) -> Grid:
    text, notes = decode(data, encoding)
    lines = text.count("\n")
    # Excel can save all 1,048,576 rows of a sheet though few are filled, and a cell can span lines.
    if lines > 4 * limits.MAX_ROWS:
        raise SheetError(limits.TOO_LONG)
    starts = {d: delimited.first_rows(text, d, limits.HEADER_WITHIN) for d in delimited.DELIMITERS}
    delimiter = max(starts, key=lambda d: _best_split(starts[d], columns))
    if lines > limits.MAX_ROWS:
        # Counting is several times quicker than reading.
        filled = filter(any, delimited.all_rows(text, delimiter))
        if next(islice(filled, limits.MAX_ROWS + limits.HEADER_WITHIN, None), None):
            raise SheetError(limits.TOO_LONG)
    return Grid(delimited.all_rows(text, delimiter), clean, notes)


def _best_split(rows: list[list[str]], columns: ColumnMapping) -> tuple[int, int]:
    # A row of one cell, such as the title "Beds", says nothing of the delimiter.
    return max((each for each in map(columns.likeness, rows) if each[1] > 1), default=(0, 0))


def _read_workbook(
    read: Callable[[Grid, ColumnMapping], Result],
    data: bytes,
    columns: ColumnMapping,
    name: str | None,
) -> Result:
    book = Workbook(data)
    if name:
        sheet = WorkbookSheet(book, _named(book, name))
        likely, unread = [sheet.name], list[str]()
    else:
        sheet, likely, unread = _guess(book, columns)
    notes = [*book.notes]
    if others := [each for each in book.visible + book.hidden if each != sheet.name]:
        notes.append(
            f"Read the sheet {quote(sheet.name)}, and not {sample(others, _SHEETS_NAMED)}."
        )
    places = _matched_columns(sheet, columns)
    labels = {places[each] for each in columns.layout.labels if each in places}
    sheets = book.visible if sheet.name in book.visible else [*book.visible, sheet.name]
    return read(Grid(sheet.rows(labels), tidy, notes, sheets, likely, unread), columns)


def _named(book: Workbook, name: str) -> str:
    for each in book.visible + book.hidden:
        if each == name:
            return each
    for each in book.visible + book.hidden:
        if tidy(each).casefold() == tidy(name).casefold():
            return each
    raise SheetError(
        f"The workbook has no sheet {quote(name)}. "
        f"Its sheets are: {sample(book.visible, _SHEETS_NAMED)}.",
        "sheet",
    )


def _guess(book: Workbook, columns: ColumnMapping) -> tuple[WorkbookSheet, list[str], list[str]]:
    """Return the best matching visible sheet, the names of all candidates, and any read errors.

    A sheet that is too large to inspect could be the one meant, so it counts as a candidate and the
    user must choose.
    """
    unread: dict[str, str] = {}
    scores: dict[str, tuple[bool, bool, int]] = {}
    best: WorkbookSheet | None = None
    for name in book.visible:
        try:
            sheet = WorkbookSheet(book, name)
        except SheetError as error:
            unread[name] = str(error)
            continue
        places = _matched_columns(sheet, columns)
        filled = len(list(islice(filter(any, _start(sheet)), 2))) > 1
        scores[name] = (filled, places.keys() >= set(columns.layout.required), len(places))
        if best is None or scores[name] > scores[best.name]:
            best = sheet
    reasons = list(unread.values())
    if reasons and (best is None or not scores[best.name][0]):
        raise SheetError(reasons[0])
    if best is None:
        raise SheetError("The workbook has no visible sheet of cells.")
    top = scores.pop(best.name)
    # January's sheet is no less likely than February's because it lacks a column.
    rivals = [
        name
        for name, score in scores.items()
        if top[0] and (score == top or (score[:2] == top[:2] and 2 * score[2] > top[2]))
    ]
    return best, [best.name, *rivals, *unread], reasons


def _matched_columns(sheet: WorkbookSheet, columns: ColumnMapping) -> dict[str, int]:
    start = _start(sheet)
    return columns.match(start[columns.header_index(start)]).places if start else {}


def _start(sheet: WorkbookSheet) -> list[list[str]]:
    return [list(map(tidy, cells)) for cells in islice(sheet.rows(), limits.HEADER_WITHIN)]
