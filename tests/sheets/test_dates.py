from contextlib import suppress
from datetime import UTC, date, datetime, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sheets.dates import infer_date_order, parse_date, parse_datetime, parse_moment
from sheets.problems import SheetError
from tests.cast import NEW_YORK

DAY = date(2025, 11, 7)


@pytest.mark.parametrize(
    "text",
    [
        *("2025-11-07", "2025/11/7", "20251107", "11/07/2025", "11-7-25", "45968", "45968.0"),
        *("7-Nov-25", "07NOV2025", "Nov. 7, 2025", "Friday, November 7th, 2025", "7 November 2025"),
        *("11/07/2025 12:00:00 AM", "2025-11-08T00:00:00.000Z", "2025-11-08T01:30Z", "45968.75"),
    ],
)
def test_spellings_of_a_date(text):
    assert parse_date(text, "mdy", NEW_YORK) == DAY


@pytest.mark.parametrize("text", ["2025-02-30", "Nov-25", "11/07", "2025", "10:00", "#####"])
def test_what_is_not_a_date_is_refused(text):
    with pytest.raises(ValueError, match="real date"):
        parse_date(text, "mdy", NEW_YORK)


@pytest.mark.parametrize("text", ["16:00", "16:00:00", "4 PM", "4:00p.m.", "1600", "0.666666667"])
def test_spellings_of_a_time(text):
    assert parse_moment(text, "mdy") == (None, time(16))


@pytest.mark.parametrize(
    "text", ["2025-11-07 10:05", "11/7/2025 10:05 AM", "2025-11-07T09:05:00-06:00", "10:05"]
)
def test_a_time_with_no_offset_is_local(text):
    assert parse_datetime(text, "mdy", NEW_YORK, on=DAY) == datetime(2025, 11, 7, 15, 5, tzinfo=UTC)


def test_a_time_that_happened_twice_needs_its_offset():
    with pytest.raises(ValueError, match="clocks changed"):
        parse_datetime("2025-11-02 01:30", "mdy", NEW_YORK, on=None)


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["11/07/2025", "11/13/2025", "99/99/2025", "", "2025-01-02"], "mdy"),
        (["07.11.2025 10:00", "13.11.2025 10:00"], "dmy"),
        (["12/11/25", "13/11/25"], "dmy"),
        (["11/07/25", "11/13/25"], "mdy"),
        (["03/03/2025"], "mdy"),
    ],
)
def test_the_whole_column_settles_the_order(cells, order):
    assert infer_date_order(cells) == order


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["01/02/2025", "01/03/2025"], "January 2, 2025 or February 1, 2025"),
        (["25/11/07", "25/11/08"], "November 25, 2007 or November 7, 2025"),
        (["13/01/2025", "01/13/2025"], "different orders"),
    ],
)
def test_the_order_is_never_guessed(cells, cause):
    with pytest.raises(SheetError, match=cause):
        infer_date_order(cells)


PIECES = [
    "2025",
    "9999",
    "0",
    "11",
    "31",
    "00",
    "nov",
    "-",
    "/",
    ".",
    ":",
    " ",
    "T",
    "Z",
    "+",
    "pm",
]


@settings(max_examples=400)
@given(st.text() | st.lists(st.sampled_from(PIECES)).map("".join))
def test_any_text_gives_a_moment_or_a_message(text):
    with suppress(SheetError):
        parse_moment(text, infer_date_order([text]))
