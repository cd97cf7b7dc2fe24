import os
import re
from datetime import date, time, timedelta
from datetime import datetime as moment
from functools import partial
from io import BytesIO

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from sheets import grid, limits
from sheets.child_process import run_in_subprocess
from sheets.headers import FileLayout
from sheets.problems import SheetError
from sheets.records import RowReview
from sheets.survey import survey
from sheets.table import read_table
from tests.sheets.books import SHEET, rewritten, workbook

LAYOUT = FileLayout(required=("code",), optional=("name", "beds"))
HEADER = ["code", "name", "beds"]
ROWS = [HEADER, [7, "Mercy", 155], [8, "St. Anne", 20]]
MORNING = moment.fromisoformat("2025-11-07 10:05")


@pytest.fixture
def in_process(monkeypatch):
    """Quicker, and lets a test lower the limits."""
    monkeypatch.setattr(grid, "run_in_subprocess", lambda read: read())


def cells(data, **options):
    return [row.cells for row in read_table(data, LAYOUT, **options).rows]


def complaints(data):
    records = list(RowReview(read_table(data, LAYOUT)).records())
    for record in records:
        for field in LAYOUT.fields:
            record.read(field, str)
    return [(p.row, p.column, p.message) for record in records for p in record.problems]


@pytest.mark.usefixtures("in_process")
class TestCells:
    @pytest.mark.parametrize(
        ("value", "shown_as", "text"),
        [
            (155.0, "0.0", "155"),
            (1204, "#,##0", "1204"),
            (1.1 * 100, "General", "110"),
            (15.5, "0", "15.5"),
            (7189018800, "General", "7189018800"),
            (0, "General", "0"),
            (42, "0000", "0042"),
            ("42", "0000", "42"),
            (False, "General", "FALSE"),
            (date(2025, 11, 7), "dd/mm/yy", "2025-11-07"),
            (MORNING, "m/d/yy h:mm", "2025-11-07 10:05:00"),
            (date(2025, 11, 7), "m/d/yy h:mm", "2025-11-07 00:00:00"),
            (time(16), "h AM/PM", "16:00:00"),
            (timedelta(hours=10), "[h]:mm", "10:00:00"),
            (" Hôpital\nAnne ", "@", "Hôpital Anne"),
            ("'=A1", "@", "'=A1"),
        ],
    )
    def test_a_value_is_read_whatever_its_format(self, value, shown_as, text):
        def change(sheet):
            sheet["C2"].number_format = shown_as

        assert cells(workbook(HEADER, [1, "A", value], change=change)) == [("1", "A", text)]

    def test_dates_counted_from_1904(self):
        def change(sheet):
            sheet.parent.epoch = CALENDAR_MAC_1904

        assert cells(workbook(HEADER, [1, "A", MORNING], change=change))[0][2] == (
            "2025-11-07 10:05:00"
        )

    @pytest.mark.parametrize("prefixed", [False, True])
    def test_errors_and_formulas_with_no_result_are_refused(self, prefixed):
        data = workbook(HEADER, [1, "#REF!", "#DIV/0!"], [2, "B", "#N/A"], [None, None, "=1+1"])
        if prefixed:
            data = rewritten(
                data, lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"ns=", b"ns:x=")
            )
        found = complaints(data)
        assert [each[:2] for each in found] == [(2, "name"), (2, "beds"), (4, "beds")]
        assert "gives an error" in found[0][2] and "no saved result" in found[2][2]

    @pytest.mark.parametrize(
        ("results", "texts"), [((0, 0), ["#NOT CALCULATED"] * 2), ((0, 5), ["0", "5"])]
    )
    def test_zeros_that_stand_in_for_results_are_not_counts(self, results, texts):
        saved = BytesIO()
        with xlsxwriter.Workbook(saved) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            for row, result in enumerate(results, 1):
                sheet.write_formula(row, 2, "=D1+D2", None, result)
        assert [row[2] for row in cells(saved.getvalue())] == texts

    def test_a_merged_label_holds_for_its_rows_but_a_merged_count_is_refused(self):
        def change(sheet):
            for merged in ("A1:C1", "A3:A4", "B3:B4", "C4:C5"):
                sheet.merge_cells(merged)

        data = workbook(["Beds"], HEADER, [7, "A", 1], [None, None, 30], [8], change=change)
        assert [row[:2] for row in cells(data)] == [("7", "A"), ("7", "A"), ("8", "")]
        assert [each[:2] for each in complaints(data)] == [(4, "beds"), (5, "beds")]

    def test_rows_are_numbered_as_excel_shows_them(self):
        def change(sheet):
            sheet.move_range("A1:C4", rows=4, cols=2)
            sheet["XFD1048576"].number_format = "0.0"  # formatted, but empty

        data = workbook(*ROWS, [9, "C", "#REF!"], change=change)
        assert [row.number for row in read_table(data, LAYOUT).rows] == [6, 7, 8]
        assert [each[:2] for each in complaints(data)] == [(8, "beds")]


@pytest.mark.usefixtures("in_process")
class TestSheets:
    def test_the_sheet_with_the_columns_is_read_and_named(self):
        data = workbook(Help=[["Column", "Holds"], ["code", "An ID"]], Blank=[HEADER], Data=ROWS)
        assert read_table(data, LAYOUT).notes == ['Read the sheet "Data", and not "Help", "Blank".']
        found = survey(data, LAYOUT)
        assert (found.sheets, found.sheet) == (["Help", "Blank", "Data"], "Data")

    def test_two_likely_sheets_are_a_question(self):
        data = workbook(Jan=[["code", "beds"], [1, 2]], Feb=ROWS)
        with pytest.raises(SheetError, match='"Feb", "Jan"'):
            cells(data)
        assert survey(data, LAYOUT).sheet is None
        assert cells(data, sheet="jan") == [("1", "2")]
        with pytest.raises(SheetError, match='Its sheets are: "Jan", "Feb"'):
            cells(data, sheet="Mar")

    def test_a_hidden_sheet_is_read_only_by_name(self):
        def change(sheet):
            sheet.sheet_state = "hidden"

        data = workbook(Old=ROWS, New=[["code"], [1]], change=change)
        assert cells(data) == [("1",)]
        assert survey(data, LAYOUT).sheets == ["New"]
        assert len(cells(data, sheet="Old")) == 2

    def test_too_many_rows(self, monkeypatch):
        monkeypatch.setattr(limits, "MAX_ROWS", 2)
        assert len(cells(workbook(*ROWS))) == 2
        for rows in (3, 60):
            with pytest.raises(SheetError, match="over the limit"):
                cells(workbook(HEADER, *[[1]] * rows))

    def test_a_sheet_too_large_to_look_at_is_never_passed_over_unasked(self, monkeypatch):
        monkeypatch.setattr(limits, "MAX_ROWS", 2)
        data = workbook(HEADER, *[[1]] * 60, Summary=ROWS)
        with pytest.raises(SheetError, match='"Beds" is over the limit of 2 rows') as refusal:
            cells(data)
        assert refusal.value.setting == "sheet"
        assert survey(data, LAYOUT).sheet is None
        assert len(cells(data, sheet="Summary")) == 2

    def test_a_workbook_that_is_small_only_when_zipped(self, monkeypatch):
        monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1 << 20)
        with pytest.raises(SheetError, match="Unpacked, the workbook is over the limit of 1 MB"):
            cells(rewritten(workbook(*ROWS), lambda xml: xml + b" " * (1 << 20)))


FAR = workbook(*ROWS, change=lambda sheet: sheet.cell(1_048_576, 16_384, "x"))
REFUSED = {
    "far cell": (FAR, "reaches column XFD and row 1,048,576"),
    "far cell, oddly written": (rewritten(FAR, lambda xml: xml.replace(b'"', b"'")), "damaged"),
    "cut short": (workbook(*ROWS)[:-200], "damaged"),
    "password or xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "password"),
    "another zip": (workbook(*ROWS).replace(b"xl/workbook.xml", b"xl/workbook.bin"), "xlsb"),
    "empty": (workbook([]), "empty"),
}


@pytest.mark.parametrize("way", REFUSED)
def test_a_workbook_that_cannot_be_read_says_why(way):
    data, cause = REFUSED[way]
    with pytest.raises(SheetError, match=cause):
        cells(data)


def test_the_remedy_comes_back_from_the_reading_process():
    with pytest.raises(SheetError) as refusal:
        cells(workbook(Jan=ROWS, Feb=ROWS))
    assert refusal.value.setting == "sheet"


def test_a_reader_that_dies_is_a_refusal_and_a_bug_is_not():
    with pytest.raises(SheetError, match="damaged"):
        run_in_subprocess(os.abort)
    with pytest.raises(RuntimeError, match="ValueError"):
        run_in_subprocess(partial(int, "x"))


WHOLE = workbook(*ROWS, [MORNING, "#REF!", "=1+1"], change=lambda s: s.merge_cells("B2:B3"))
PARTS = [SHEET, SHEET, "xl/workbook.xml", "xl/styles.xml", "xl/_rels/workbook.xml.rels", None]
SCRAPS = [b"", b"0", b"-1", b"1e308", b"Z", b'"', b"<", b"</c>", b"<c>", b' t="e"', b"<f>", b"\xff"]


@settings(max_examples=150)
@given(st.sampled_from(PARTS), st.integers(0, 6000), st.integers(0, 3), st.sampled_from(SCRAPS))
def test_any_damage_gives_a_table_or_a_message(part, place, length, scrap):
    def damage(content):
        start = place % len(content)
        return content[:start] + scrap + content[start + length :]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grid, "run_in_subprocess", lambda read: read())
        try:
            found = read_table(rewritten(WHOLE, damage, part) if part else damage(WHOLE), LAYOUT)
        except SheetError as error:
            assert str(error).isprintable()
        else:
            assert all(len(row.cells) == len(found.headers) for row in found.rows)
