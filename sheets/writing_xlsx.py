"""Sheets as a formatted Excel workbook, written a row at a time."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import chain, compress, count, islice
from tempfile import TemporaryDirectory
from textwrap import wrap
from typing import IO, Any

from xlsxwriter import Workbook

from sheets.writing import Cell, ColoredCell, Column, Fill, Formula, Sheet, TotalRow, as_text

SHEET_ROWS = 1_048_576
CELL_LENGTH = 32_767  # in UTF-16 units
CUT_SHORT = " [Cut short: too long for Excel. The CSV file has it all.]"

_FILLS: dict[Fill | None, dict[str, object]] = {
    None: {},
    "green": {"bg_color": "#CDEBD7"},
    "yellow": {"bg_color": "#FBE88A"},
    "orange": {"bg_color": "#F9B872"},
    "red": {"bg_color": "#C2231E", "font_color": "#FFFFFF", "bold": True},
    "gray": {"bg_color": "#E4E8EC", "font_color": "#44515F", "italic": True},
}
_CELL = {"valign": "top", "bottom": 1, "bottom_color": "#CFD6DE"}
_TEXT = {"text_wrap": True, "align": "left", "indent": 1}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#14263A", "valign": "top", **_TEXT}
_WIDEST_PAGE = 240  # characters, past which a page's print would be too small to read
_TALLEST_ROW = 409  # points
_ROWS_SIZED = 20_000  # each height stays in memory, and nobody prints more
_ROWS_PER_YIELD = 200
_NOT_IN_A_TAB_NAME = re.compile(r"[\[\]:*?/\\'\s]+")


def write_xlsx(sheets: Iterable[Sheet], file: IO[bytes]) -> None:
    """Write sheets to an xlsx file. Rows past a tab's limit continue in further tabs."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = Book(file, scratch)
        try:
            for sheet in sheets:
                book.add(sheet)
        except BaseException:
            book.abandon()
            raise
        book.close()


class Book:
    """A workbook that is being written. `tab_class` replaces the library's class of worksheet."""

    def __init__(self, file: IO[bytes], scratch: str, tab_class: type | None = None) -> None:
        options = {"constant_memory": True, "tmpdir": scratch, "remove_timezone": True}
        self._book = Workbook(file, options)
        self._tab_class = tab_class
        self._style = cache(self._new_style)

    def add(self, sheet: Sheet) -> None:
        for _, filling in self.tabs_for(sheet):
            deque(filling, maxlen=0)

    def tabs_for(self, sheet: Sheet) -> Iterator[tuple[Any, Iterator[None]]]:
        """Yield each tab that the sheet needs, with an iterator to exhaust before the next.

        That iterator fills the tab. It pauses after the header, and then every few rows.
        """
        rows = iter(sheet.rows)
        room = SHEET_ROWS - sheet.header_row
        for ahead in chain([()], ((first_left,) for first_left in rows)):
            tab = self._book.add_worksheet(self._tab_name(sheet.title), self._tab_class)
            yield tab, self._fill(tab, sheet, islice(chain(ahead, rows), room))

    def close(self) -> None:
        self._book.close()

    def abandon(self) -> None:
        for tab in self._book.worksheets():
            tab.row_data_fh.close()

    def _fill(self, tab: Any, sheet: Sheet, rows: Iterator[Sequence[Cell]]) -> Iterator[None]:
        top = last = len(sheet.about)
        kept = [not column.csv_only for column in sheet.columns]
        columns = list(compress(sheet.columns, kept))
        widths = [_width(column, sheet.filtered) for column in columns]
        first = list(islice(rows, 1))
        self._head(tab, sheet, columns, widths, list(compress(chain(*first), kept)))
        yield
        for last, row in enumerate(chain(first, rows), top + 1):
            bold, cells = isinstance(row, TotalRow), list(compress(row, kept))
            for place, (column, cell) in enumerate(zip(columns, cells, strict=True)):
                self._write(tab, (last, place), cell, column.number_format, bold)
            if last < _ROWS_SIZED:
                _fit_row_height(tab, last, cells, widths)
            if last % _ROWS_PER_YIELD == 0:
                yield
        if sheet.filtered:
            tab.autofilter(top, 0, last, len(columns) - 1)

    def _tab_name(self, title: str) -> str:
        stem = _NOT_IN_A_TAB_NAME.sub(" ", as_text(title)).strip()[:26] or "Sheet"
        taken = {"history", *(tab.name.lower() for tab in self._book.worksheets())}
        names = chain([stem], (f"{stem} ({n})" for n in count(2)))
        return next(name for name in names if name.lower() not in taken)

    def _head(
        self, tab: Any, sheet: Sheet, columns: list[Column], widths: list[int], first: list[Cell]
    ) -> None:
        top = len(sheet.about)
        for number, line in enumerate(sheet.about):
            look = {"font_color": "#526070"} if number else {"bold": True, "font_size": 14}
            tab.write_string(number, 0, _truncated(as_text(line)), self._book.add_format(look))
        # A filter's button would hide the end of a header that is set to the right.
        side = "center" if sheet.filtered else "right"
        over_text = self._book.add_format(_HEADER)
        over_numbers = self._book.add_format({**_HEADER, "align": side, "indent": 0})
        numeric = {place for place, cell in enumerate(first) if _is_number(cell)}
        _fit_row_height(tab, top, [column.label or column.header for column in columns], widths)
        for place, column in enumerate(columns):
            empty = self._book.add_format({"num_format": column.number_format or "General"})
            tab.set_column(place, place, widths[place], empty)
            header = over_numbers if place in numeric else over_text
            tab.write_string(top, place, _truncated(as_text(column.label or column.header)), header)
            if column.choices or column.hint:
                tab.data_validation(top + 1, place, SHEET_ROWS - 1, place, _guidance(column))
        tab.freeze_panes(top + 1, sheet.frozen_columns)
        tab.set_landscape()
        tab.set_margins(0.4, 0.4, 0.5, 0.7)
        tab.fit_to_pages(1 + sum(widths) // _WIDEST_PAGE, 0)
        tab.repeat_rows(top)
        if sheet.frozen_columns:
            tab.repeat_columns(0, sheet.frozen_columns - 1)
        heading = as_text(sheet.about[0] if sheet.about else sheet.title)
        tab.set_footer(f"&L {heading[:110].replace('&', '&&')}&RPage &P of &N")

    def _write(self, tab: Any, at: tuple[int, int], cell: Cell, shown: str, bold: bool) -> None:
        if cell is None:
            tab.write_blank(*at, None, self._style(shown, bold))
        elif isinstance(cell, Formula):
            value = "" if cell.value is None else cell.value
            tab.write_formula(*at, cell.text, self._style(shown, bold), value)
        elif _is_number(cell):
            tab.write_number(*at, cell, self._style(shown, bold))
        elif isinstance(cell, date) and _fits_excel_date(cell):
            usual = "yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "yyyy-mm-dd"
            moment = cell.replace(microsecond=0) if isinstance(cell, datetime) else cell
            tab.write_datetime(*at, moment, self._style(shown or usual, bold))
        else:
            value, fill = cell if isinstance(cell, ColoredCell) else (cell, None)
            tab.write_string(*at, _truncated(as_text(value)), self._style(shown, bold, True, fill))

    def _new_style(
        self, shown: str, bold: bool, text: bool = False, fill: Fill | None = None
    ) -> Any:
        look = {**_CELL, **(_TEXT if text else {"align": "right"}), "bold": bold, **_FILLS[fill]}
        return self._book.add_format({**look, "num_format": shown or "General"})


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float | Decimal | Formula) and not isinstance(cell, bool)


def _fit_row_height(tab: Any, row: int, cells: Sequence[Cell], widths: list[int]) -> None:
    """Set a row's height to fit its wrapped text.

    LibreOffice would otherwise print the text over the next row.
    """
    lines = 1
    for cell, width in zip(cells, widths, strict=True):
        text = cell.value if isinstance(cell, ColoredCell) else cell
        if isinstance(text, str) and (len(text) >= width or "\n" in text):
            parts = text[:2000].splitlines()
            lines = max(lines, sum(len(wrap(part, width - 1)) or 1 for part in parts))
    if lines > 1:
        tab.set_row(row, min(15 * lines, _TALLEST_ROW))


def _fits_excel_date(day: date) -> bool:
    """Return whether Excel can store the value as a date.

    Excel's dates start in 1900 and have no UTC offset, which the repeated autumn hour needs.
    """
    if isinstance(day, datetime) and day.utcoffset() != day.replace(fold=1 - day.fold).utcoffset():
        return False
    return day.year > 1900


def _truncated(text: str) -> str:
    if len(text) <= CELL_LENGTH // 2 or len(units := text.encode("utf-16-le")) <= 2 * CELL_LENGTH:
        return text
    return units[: 2 * (CELL_LENGTH - len(CUT_SHORT))].decode("utf-16-le", "ignore") + CUT_SHORT


def _width(column: Column, filtered: bool) -> int:
    """Return a column width that fits the header's longest word and any filter button."""
    words = (column.label or column.header).split()
    return max(column.width, (5 if filtered else 2) + max(map(len, words), default=4))


def _guidance(column: Column) -> dict[str, object]:
    hint = {"input_message": column.hint[:255]} if column.hint else {}
    if not column.choices:
        return {"validate": "any", **hint}
    return {"validate": "list", "source": list(column.choices), "error_type": "warning", **hint}
