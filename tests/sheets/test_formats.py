"""Workbooks other than xlsx, and files that are no table.

LibreOffice saved beds.xls and beds.ods from one invented workbook.
"""

from pathlib import Path

import pytest

from sheets.cells import MERGED, NOT_CALCULATED
from sheets.headers import FileLayout
from sheets.problems import SheetError
from sheets.table import read_table
from tests.sheets.books import rewritten

LAYOUT = FileLayout(required=("code",), optional=("name", "bed_count"))
XLS, ODS = (Path(__file__).with_name(f"beds.{ending}").read_bytes() for ending in ("xls", "ods"))


def cells(data, **options):
    return {row.number: row.cells for row in read_table(data, LAYOUT, **options).rows}


@pytest.mark.parametrize("data", [XLS, ODS], ids=["xls", "ods"])
def test_values_merges_and_hidden_sheets_are_read_as_in_xlsx(data):
    rows = cells(data)
    assert rows[4][1:] == ("Hôpital Anne", "155")
    assert (rows[5], rows[6]) == (("8", "Two", MERGED), ("9", "Two", MERGED))
    assert (rows[8][2], rows[9][1]) == ("5", "2025-11-07")
    assert rows[10] == ("13", "2025-11-07 16:05:00", "16:00:00")
    assert rows[12] == rows[13] == ("15", "15", "15")
    assert cells(data, sheet="old") == {
        2: (
            "1",
            "x",
        )
    }


def test_ods_keeps_errors_leading_zeros_and_midnight():
    rows = cells(ODS)
    assert (rows[4][0], rows[7][2], rows[11][1]) == ("0042", "#DIV/0!", "2025-11-07 00:00:00")


def test_an_ods_formula_with_no_saved_result_is_marked():
    result = (
        b' office:value-type="float" office:value="5" calcext:value-type="float"><text:p>5</text:p>'
    )
    data = rewritten(ODS, lambda xml: xml.replace(result, b">"), "content.xml")
    assert cells(data)[8][2] == NOT_CALCULATED


def test_an_ods_cell_that_is_repeated_without_end_is_refused():
    empty = b'<table:table-cell table:number-columns-repeated="16384"/>'
    filled = empty.replace(b"/>", b' office:value-type="float" office:value="1"/>')
    with pytest.raises(SheetError, match="over the limit of 10,000,000 cells"):
        cells(rewritten(ODS, lambda xml: xml.replace(empty, filled), "content.xml"))


def test_the_summary_says_what_xls_cannot_tell():
    assert "a formula’s error is read as a blank" in read_table(XLS, LAYOUT).notes[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PAR1\x15\x04\x15\n\xc3\xa9\xff\x00PAR1", "a Parquet file"),
        (b"ARROW1\x00\x00\xff\xff", "Arrow"),
        (b"SQLite format 3\x00\x10", "SQLite"),
        (b"\x89PNG\r\n\x1a\n", "a picture"),
        (b"7z\xbc\xaf\x27\x1c", "compressed"),
        (b"<!DOCTYPE html>\n<table>", "a web page"),
        ("<html><table>".encode("utf-16"), "a web page"),
        (b'<?xml version="1.0"?><Workbook>', "an XML file"),
        (b'[\n {"code": "1"}]', "a JSON file"),
        (b"\x07binary\n\xc3\xa9\xff\x00and more of it", "not a text file"),
        (XLS[:3000], "damaged"),
        (ODS[:3000], "damaged"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_another_format_is_named(data, cause):
    with pytest.raises(SheetError, match=cause):
        cells(data)


def test_a_header_that_starts_as_another_format_does_is_text():
    assert cells(b"PAR1,code\n5,7\n") == {2: ("7",)}
