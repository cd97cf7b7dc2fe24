import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sheets import limits
from sheets.headers import FileLayout
from sheets.problems import SheetError
from sheets.table import read_table

LAYOUT = FileLayout(required=("code",), optional=("name", "bed_count"))
CLEAN = 'code,name,bed_count\n007,"Hôpital Anne, Est",155\n8,St. Luke’s,\n'
CELLS = [("007", "Hôpital Anne, Est", "155"), ("8", "St. Luke’s", "")]


def read(content, **options):
    return read_table(content.encode() if isinstance(content, str) else content, LAYOUT, **options)


SAVED_AS = {
    "utf-8": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("ô", "o\u0302"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": "code;name;bed_count\n007;Hôpital Anne, Est;155\n8;St. Luke’s;\n",
    "tabs": "code\tname\tbed_count\n007\tHôpital Anne, Est\t155\n8\tSt. Luke’s\t\n",
    "separator line": f"sep=,\n{CLEAN}",
    "titles": f"Beds; by site; 2025\nCode,AB-12\n,,\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n , ,\n"),
    "totals and notes": f"{CLEAN},Grand Total,155\nSource: the state\n",
    "header again": CLEAN.replace("\n8", "\ncode,name,bed_count\n8"),
    "header spelling": CLEAN.replace("code,name,bed_count", " CODE ,Name:,Bed  Count"),
    "padding": CLEAN.replace(',"', ' , "').replace('",', '" , '),
    "trailing separators": CLEAN.replace("155\n", "155,\n").replace("s,\n", "s,,\n"),
    "zeros kept by formula": CLEAN.replace("007", '="007"'),
    "line break in a cell": CLEAN.replace("Anne, ", "Anne,\r\n"),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_every_way_of_saving_gives_the_same_rows(way):
    assert [(row.cells, row.fault) for row in read(SAVED_AS[way]).rows] == [(c, "") for c in CELLS]


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    found = read('Title\n\ncode,name,extra\n1,"two\nlines",\n\n2,Total Care,\nTotal,,\n')
    assert [row.number for row in found.rows] == [4, 6]
    assert found.notes == [
        'Passed over titles, totals and notes: rows 1, 7. Taken as totals: "Total".',
        'Columns not used: "extra".',
    ]


def test_a_field_can_be_mapped_to_a_column_or_to_none():
    found = read("Site ID,name\n1,A\n", mapping={"code": "site id", "name": ""})
    assert found.headers == {"code": "Site ID"}


def test_a_named_encoding_is_used():
    assert read("code\nHôpital\n".encode("cp850"), encoding="cp850").rows[0].cells == ("Hôpital",)


@pytest.mark.parametrize("row", ["1,A", "1,1,204,5", "1,1,204,"])
def test_a_row_whose_cells_may_have_slipped_is_marked(row):
    slipped, whole = read(f"code,name,bed_count\n{row}\n2,B,3\n").rows
    assert "cells than the 3 headers" in slipped.fault
    assert not whole.fault


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "empty"),
        ("code,name\n", {}, "no rows"),
        (b"PK\x03\x04...", {}, "xlsx"),
        (b"code\n1\x002\n", {}, "not a text file"),
        ("code\né\n".encode() + b"\xe9\n", {}, "line 3 is in another encoding"),
        (b"code\n" + "Больница".encode("cp1251"), {}, "not UTF-8"),
        ("code\nHôpital\n".encode("mac-roman"), {}, "not UTF-8"),
        (CLEAN, {"encoding": "klingon"}, "not a text encoding"),
        ("Title\nid;name\n1;A\n", {}, 'no column "code". Its headers are: "id", "name"'),
        (CLEAN, {"mapping": {"name": "Site"}}, r'no column "Site" \(for name\)'),
        (CLEAN, {"mapping": {"color": "name"}}, "not a field"),
        ("code,name,Name\n1,A,B\n", {}, '2 columns are named "name"'),
        ('code,name\n1,"A\n2,B\n3,"C"\n', {}, "Row 2 has a quotation mark"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(content, options, cause):
    with pytest.raises(SheetError, match=cause):
        read(content, **options)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("東京病院", "cp932"), ("病院", "cp932"), ("서울", "cp949"), ("병원", "cp949")],
)
def test_a_short_file_in_a_two_byte_code_page_is_not_taken_for_windows_1252(name, encoding):
    content = f"code\n{name}\n".encode(encoding)
    with pytest.raises(SheetError, match="UTF-8"):
        read(content)
    assert read(content, encoding=encoding).rows[0].cells == (name,)


@pytest.mark.parametrize("name", ["“Été”", "Luke\xb4s", "São João†", "Conceição", "1½–2½ h"])
def test_western_text_is_still_windows_1252(name):
    assert read(f"code\n{name}\n".encode("cp1252")).rows[0].cells == (name,)


@pytest.mark.parametrize(
    ("saved", "text"),
    [
        ("'=A1", "=A1"),
        ("''+1", "'+1"),
        ("'@home", "@home"),
        ("'-5 West", "-5 West"),
        ('"\'\rEast"', "East"),
        ("'\tEast", "East"),
        ('\'="7"', '="7"'),
        ("'Iolani", "'Iolani"),
    ],
)
def test_the_apostrophe_that_an_export_puts_before_a_formula_is_dropped(saved, text):
    assert read(f"code,name\n1,{saved}\n").rows[0].cells == ("1", text)


def test_limits(monkeypatch):
    with pytest.raises(SheetError, match="50 MB"):
        read(bytes(limits.MAX_BYTES + 1))
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    assert len(read("code\n" + "1\n\n" * 3).rows) == 3
    with pytest.raises(SheetError, match="over the limit"):
        read("code\n" + "1\n" * 4)


PIECES = [b"code", b"name", b"Total", b'"', b",", b";", b"\t", b"\n", b"\r", b" ", b"1", b"\xe9"]
STARTS = [b"", b"code,name\n", codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF32_BE]


@settings(max_examples=600)
@given(
    st.sampled_from(STARTS),
    st.binary() | st.lists(st.sampled_from(PIECES) | st.binary(max_size=2)).map(b"".join),
)
def test_any_bytes_give_a_table_or_a_message(start, rest):
    try:
        found = read(start + rest)
    except SheetError as error:
        assert str(error).isprintable()
    else:
        assert all(len(row.cells) == len(found.headers) for row in found.rows)
