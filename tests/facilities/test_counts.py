import pytest

from facilities.counts import parse_count


@pytest.mark.parametrize(
    ("typed", "count"),
    [
        ("0", 0),
        (" 12 ", 12),
        ("007", 7),
        ("1,200", 1200),
        ("12.0", 12),
        (12.0, 12),
        (99_999, 99_999),
        ("\uff11\uff12", 12),
    ],
)
def test_a_whole_number_is_read_however_it_is_written(typed, count):
    assert parse_count(typed) == count


@pytest.mark.parametrize(
    ("message", "inputs"),
    [
        ("negative", ["-3", -3, "\u22123"]),
        ("no decimal point", ["2.5", 2.5, "1.000", ".5"]),
        ("over 99,999", ["100000", "100,000", "9" * 5000]),
        ("such as 12", ["", ".", "ten", "1e3", "1_0", "1 2", "2,5", "0,500", "12%"]),
        ("such as 12", [None, True, [1], float("nan"), float("inf")]),
    ],
)
def test_an_impossible_count_says_what_is_wrong(message, inputs):
    for typed in inputs:
        with pytest.raises(ValueError, match=message):
            parse_count(typed)
