"""A streamed workbook is the one that the library would write, and starts before its last row."""

import io
import re
from datetime import date
from zipfile import BadZipFile, ZipFile

import openpyxl
import pytest

from sheets import workbook, writing_xlsx
from sheets.writing import ColoredCell, Column, Formula, Sheet
from sheets.writing_xlsx import write_xlsx
from sheets.writing_xlsx_stream import xlsx_chunks

COLUMNS = [Column("code", 8, "@"), Column("day"), Column("color", choices=["red"]), Column("sum")]


def rows(count):
    for n in range(count):
        text = f"<sheetData/> & {n} é " * (n % 3)
        yield [
            text or None,
            date(2027, 1, 1 + n % 28),
            ColoredCell("Red", "red"),
            Formula("=1+1", n),
        ]


def sheets(count):
    return [Sheet("Long", COLUMNS, rows(count), about=["Made today"]), Sheet("Empty", COLUMNS, [])]


def contents(data):
    """Return each cell with its look, and all else that each file in the workbook says."""
    cells = [
        [(c.value, c.number_format, c.fill.fgColor.rgb, c.font.b) for row in tab for c in row]
        for tab in openpyxl.load_workbook(io.BytesIO(data))
    ]
    with ZipFile(io.BytesIO(data)) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    # Styles are numbered in the order of their first use.
    files["xl/styles.xml"] = files["docProps/core.xml"] = ""
    unnumbered = re.compile(r'<dimension [^>]*>| (s|style)="\d+"')
    return cells, {name: unnumbered.sub("", text) for name, text in files.items()}


@pytest.mark.parametrize("count", [0, 1, 448, 449, 1000])
def test_it_equals_the_workbook_that_is_written_whole(count, monkeypatch):
    monkeypatch.setattr(writing_xlsx, "SHEET_ROWS", 450)
    whole = io.BytesIO()
    write_xlsx(sheets(count), whole)
    assert contents(b"".join(xlsx_chunks(sheets(count)))) == contents(whole.getvalue())


def test_the_importer_reads_it_as_it_does_the_whole_one():
    def cells(data):
        book = workbook.Workbook(data)
        return [list(workbook.WorkbookSheet(book, name).rows()) for name in book.visible]

    whole = io.BytesIO()
    write_xlsx(sheets(700), whole)
    streamed = cells(b"".join(xlsx_chunks(sheets(700))))
    assert streamed == cells(whole.getvalue())
    assert len(streamed[0]) == 702


def test_pieces_come_while_rows_are_still_unread():
    unread = rows(6000)
    pieces = xlsx_chunks([Sheet("Long", COLUMNS, unread)])
    sent = 0
    while sent < 10_000:
        sent += len(next(pieces))
    pieces.close()
    assert len(list(unread)) > 2000


def test_a_failure_half_way_leaves_nothing_that_opens():
    def failing():
        yield from rows(3000)
        raise OSError("gone")

    received = io.BytesIO()
    with pytest.raises(OSError, match="gone"):
        received.writelines(xlsx_chunks([Sheet("Long", COLUMNS, failing())]))
    assert received.tell()
    with pytest.raises(BadZipFile):
        ZipFile(received)
