import csv
import io
from datetime import date, datetime
from decimal import Decimal
from itertools import count
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from sheets import writing_xlsx
from sheets.writing import BROKEN_OFF, ColoredCell, Column, Formula, Sheet, csv_chunks
from sheets.writing_xlsx import CELL_LENGTH, CUT_SHORT, write_xlsx

NEW_YORK = ZoneInfo("America/New_York")
FORMULAS = ["=1+1", "+1", "-2", "@SUM(A1)", "\t=1", "\r=1", "'=1", "''-1"]


def one_column(cells, **options):
    return Sheet("Beds", [Column("value")], ([cell] for cell in cells), **options)


def from_csv(sheet):
    text = b"".join(csv_chunks(sheet)).decode()
    assert text.startswith("\ufeffvalue\r\n")
    return [row[0] for row in csv.reader(io.StringIO(text, newline=""))][1:]


def workbook(*sheets, **options):
    file = io.BytesIO()
    write_xlsx(sheets, file)
    return openpyxl.load_workbook(file, **options)


def from_xlsx(sheet, **options):
    return workbook(sheet, **options).active["A"][sheet.header_row :]


def test_csv_disarms_text_and_leaves_numbers():
    assert from_csv(one_column(FORMULAS)) == [f"'{text}" for text in FORMULAS]
    cells = [-2, Decimal("-0.50"), 0, None, True, "'tis", "a=b", ColoredCell("=red", "red")]
    assert from_csv(one_column(cells)) == ["-2", "-0.50", "0", "", "yes", "'tis", "a=b", "'=red"]


def test_a_workbook_keeps_text_as_text():
    texts = ["=1+1", "{=1+1}", "0042", "http://example.org", "<r><t>x</t></r>", "#N/A"]
    cells = from_xlsx(one_column(texts))
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [(t, "s", None) for t in texts]


def test_a_workbook_has_real_numbers_and_dates():
    morning = datetime(2025, 11, 7, 10, 5, 9, 999_999, NEW_YORK)
    cells = from_xlsx(one_column([-2, Decimal("1.25"), date(2025, 11, 7), morning, None]))
    assert [str(cell.value) for cell in cells] == [
        *("-2", "1.25", "2025-11-07 00:00:00", "2025-11-07 10:05:09", "None")
    ]
    assert [cell.data_type for cell in cells[:4]] == ["n", "n", "d", "d"]


def test_the_repeated_hour_keeps_its_offset():
    twice = [datetime(2025, 11, 2, 1, 30, tzinfo=NEW_YORK, fold=fold) for fold in (0, 1)]
    written = ["2025-11-02 01:30:00-04:00", "2025-11-02 01:30:00-05:00"]
    assert from_csv(one_column(twice)) == written
    assert [cell.value for cell in from_xlsx(one_column(twice))] == written


def test_a_formula_comes_with_its_value():
    cells = [Formula("=1-3", -2)]
    assert from_csv(one_column(cells)) == ["-2"]
    assert from_xlsx(one_column(cells))[0].value == "=1-3"
    assert from_xlsx(one_column(cells), data_only=True)[0].value == -2


def test_a_workbook_is_set_up_for_reading_and_printing():
    tab = workbook(
        one_column([ColoredCell("Red", "red")], about=["Harbor"], frozen_columns=1)
    ).active
    assert (tab["A1"].value, tab["A2"].font.b, tab.freeze_panes) == ("Harbor", True, "B3")
    assert (tab["A3"].value, tab["A3"].fill.fgColor.rgb) == ("Red", "FFC2231E")
    assert (tab.auto_filter.ref, tab.print_title_rows) == ("A2:A3", "$2:$2")


def test_wrapped_text_gets_a_taller_row():
    tab = workbook(
        Sheet("Notes", [Column("note", 11)], [["short"], ["three long lines of text"]])
    ).active
    assert [tab.row_dimensions[row].height for row in (2, 3)] == [None, 45]


def test_control_characters_are_replaced():
    cells, written = ["a\x00b\x1b\ud800\uffff\né"], "a\ufffdb\ufffd\ufffd\ufffd\né"
    assert from_csv(one_column(cells)) == [written]
    assert from_xlsx(one_column(cells))[0].value == written


@pytest.mark.parametrize("text", ["x" * (CELL_LENGTH + 1), "🚑" * 20_000], ids=["ascii", "emoji"])
def test_a_cell_too_long_for_excel_says_so(text):
    written = from_xlsx(one_column([text]))[0].value
    assert written.endswith(CUT_SHORT)
    assert len(written.encode("utf-16-le")) <= 2 * CELL_LENGTH
    assert from_csv(one_column([text])) == [text]


@pytest.mark.parametrize(("rows", "tabs"), [(0, 1), (3, 1), (4, 2), (7, 3)])
def test_rows_past_the_limit_go_on_in_further_tabs(monkeypatch, rows, tabs):
    monkeypatch.setattr(writing_xlsx, "SHEET_ROWS", 4)
    book = workbook(one_column(range(rows)))
    assert book.sheetnames == ["Beds", "Beds (2)", "Beds (3)"][:tabs]
    assert [cell.value for tab in book for cell in tab["A"][1:]] == list(range(rows))


def test_any_title_makes_a_tab():
    titles = ["'A/B: [c]?'", "x" * 50, "X" * 50, "", "History"]
    assert workbook(*(Sheet(title, [Column("a")], []) for title in titles)).sheetnames == [
        *("A B c", "x" * 26, f"{'X' * 26} (2)", "Sheet", "History (2)")
    ]


def test_csv_starts_before_its_rows_end():
    assert next(csv_chunks(one_column(count()))).endswith(b"\r\n")


def test_a_file_that_breaks_off_says_so():
    def cells():
        yield 1
        raise OSError("gone")

    pieces = csv_chunks(one_column(cells()))
    assert next(pieces).decode().splitlines()[1:] == ["1", BROKEN_OFF]
    with pytest.raises(OSError, match="gone"):
        next(pieces)
    with pytest.raises(OSError, match="gone"):
        workbook(one_column(cells()))
