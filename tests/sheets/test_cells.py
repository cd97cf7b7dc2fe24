import pytest

from sheets.cells import is_unknown, parse_decimal, parse_identifier, respell_number, tidy


@pytest.mark.parametrize("text", ["", "N/A", "-999", "-999.0", "NOT AVAILABLE", "#N/A", "NaN"])
def test_marks_for_unknown(text):
    assert is_unknown(text)


@pytest.mark.parametrize("text", ["0", "999", "-99", "None"])
def test_values_that_look_like_marks(text):
    assert not is_unknown(text)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        *(("1 204", "1204"), ("155,0", "155.0"), ("1.204E+03", "1204"), ("4.000E+01", "40")),
        *(("1,204", "1,204"), ("1.204", "1.204"), ("1.2E+03", "1.2E+03"), ("12 4", "12 4")),
    ],
)
def test_a_number_is_respelled_only_if_it_has_one_reading(text, plain):
    assert respell_number(text) == plain


@pytest.mark.parametrize("text", ["-73.5", "-73,5", "\u221273.5°", "-7.35E+01"])
def test_decimals(text):
    assert parse_decimal(text) == -73.5


@pytest.mark.parametrize(
    ("text", "code"), [("007", "007"), ("1438.0", "1438"), ("1,438", "1438"), ("05E123", "05E123")]
)
def test_identifiers_keep_their_digits(text, code):
    assert parse_identifier(text) == code


@pytest.mark.parametrize("text", ["1.23E+05", "1,23E+05", "1E+05", "1.23e5"])
def test_an_identifier_in_scientific_notation_is_refused(text):
    with pytest.raises(ValueError, match="scientific notation"):
        parse_identifier(text)


def test_a_null_character_shows_as_a_mark_that_postgresql_can_store():
    assert tidy("1\x002") == "1\ufffd2"


@pytest.mark.parametrize("text", ["(73.98)", "73,98-", "-\uff17\uff13.\uff19\uff18"])
def test_a_coordinate_in_a_spreadsheets_other_number_formats(text):
    assert parse_decimal(text) == -73.98
