from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facilities.schedule import Collection, Schedule, minutes_between_collections
from tests.cast import NEW_YORK, at

SCHEDULE = Schedule(NEW_YORK)
ZONES = ["America/New_York", "Australia/Lord_Howe", "Pacific/Kiritimati", "Pacific/Pago_Pago"]


@pytest.mark.parametrize(
    ("day", "hour"),
    [("2027-03-13", 15), ("2027-03-14", 14), ("2027-11-06", 14), ("2027-11-07", 15)],
)
def test_ten_in_new_york_follows_the_clock_change(day, hour):
    due_at = SCHEDULE.due_at(Collection(date.fromisoformat(day), "am"))

    assert due_at.isoformat() == f"{day}T{hour}:00:00+00:00"


@pytest.mark.parametrize(
    ("now", "current", "required", "changes"),
    [
        ("08:59", "2027-01-11:pm", "2027-01-11:pm", at("09:00")),
        ("09:00", "2027-01-12:am", "2027-01-11:pm", at("10:00")),
        ("10:00", "2027-01-12:am", "2027-01-11:pm", at("10:30")),
        ("10:30", "2027-01-12:am", "2027-01-12:am", at("15:00")),
        ("15:00", "2027-01-12:pm", "2027-01-12:am", at("16:00")),
        ("23:30", "2027-01-12:pm", "2027-01-12:pm", at("09:00", "2027-01-13")),
    ],
)
def test_a_day_passes_through_both_collections(now, current, required, changes):
    assert str(SCHEDULE.current(at(now))) == current
    assert str(SCHEDULE.required(at(now))) == required
    assert SCHEDULE.next_change(at(now)) == changes


@given(st.sampled_from(ZONES), st.integers(0, 365 * 24 * 60), st.integers(0, 11))
def test_every_moment_is_in_one_collection_until_the_next_change(zone, minutes, hour):
    schedule = Schedule(ZoneInfo(zone), time(hour, 30), time(hour + 12, 30))
    now = datetime(2027, 1, 1, tzinfo=UTC) + timedelta(minutes=minutes)
    current, just_before = schedule.current(now), schedule.next_change(now) - timedelta(seconds=1)

    assert schedule.opens_at(current) <= now < schedule.opens_at(current.next)
    assert schedule.current(just_before) == current == current.next.previous
    assert schedule.required(just_before) == schedule.required(now)


def test_a_time_that_the_clocks_skip_or_repeat_falls_once():
    skipped = Schedule(NEW_YORK, time(2, 30)).due_at(Collection(date(2027, 3, 14), "am"))
    repeated = Schedule(NEW_YORK, time(1, 30)).due_at(Collection(date(2027, 11, 7), "am"))

    assert (f"{skipped:%H:%M}", f"{repeated:%H:%M}") == ("07:30", "05:30")


def test_the_time_to_chase_is_the_shorter_gap():
    assert minutes_between_collections(time(10), time(16)) == 300
    assert minutes_between_collections(time(1), time(22)) == 120
