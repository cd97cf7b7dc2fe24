from datetime import date, time

import pytest

from facilities.schedule import Collection, Schedule
from surge.rules.timing import Expectation, TimingError, resolve_timing
from tests.cast import NEW_YORK, at

SCHEDULE = Schedule(NEW_YORK)
MONDAY, TUESDAY, WEDNESDAY = (date(2027, 1, day) for day in (11, 12, 13))


def settled(period, now, day=None, observed_at=None, schedule=SCHEDULE):
    return resolve_timing(schedule, period=period, day=day, observed_at=observed_at, now=now)


@pytest.mark.parametrize(
    ("period", "now", "observed"),
    [
        ("am", "09:00", "09:00"),
        ("am", "10:25", "10:00"),
        ("am", "17:00", "10:00"),
        ("pm", "23:59", "16:00"),
        ("extra", "03:15", "03:15"),
    ],
)
def test_counts_date_from_entry_or_the_collection_if_that_is_earlier(period, now, observed):
    assert settled(period, at(now)) == (TUESDAY, at(observed))


def test_a_back_fill_dates_from_its_collection():
    assert settled("pm", at("10:05"), MONDAY) == (MONDAY, at("16:00", MONDAY))


@pytest.mark.parametrize("period", ["pm", "extra"])
def test_the_time_of_the_counts_gives_the_day(period):
    taken = at("23:30", MONDAY)

    assert settled(period, at("10:05"), observed_at=taken) == (MONDAY, taken)


def test_a_collection_that_has_not_opened_says_when_it_will():
    with pytest.raises(TimingError, match="does not open until 09:00 EST"):
        settled("am", at("08:59:59"))


@pytest.mark.parametrize(
    ("period", "day", "observed_at", "field"),
    [
        ("pm", None, None, "period"),
        ("noon", MONDAY, None, "period"),
        ("am", WEDNESDAY, None, "date"),
        ("am", date.max, None, "date"),
        ("am", date.min, None, "date"),
        ("am", None, at("10:06"), "observed_at"),
        ("am", None, at("00:00", date.min), "observed_at"),
        ("am", TUESDAY, at("23:59", MONDAY), "observed_at"),
        ("am", MONDAY, at("15:00", MONDAY), "observed_at"),
        ("pm", MONDAY, at("09:00"), "observed_at"),
        ("extra", WEDNESDAY, None, "date"),
        ("extra", MONDAY, None, "observed_at"),
        ("extra", TUESDAY, at("12:00", MONDAY), "observed_at"),
    ],
)
def test_a_time_that_cannot_be_true_is_refused_on_its_field(period, day, observed_at, field):
    with pytest.raises(TimingError) as refusal:
        settled(period, at("10:05"), day, observed_at)

    assert refusal.value.field == field


def test_a_collection_near_midnight_takes_counts_from_either_side_of_it():
    early = Schedule(NEW_YORK, am_time=time(0, 30))
    late = Schedule(NEW_YORK, pm_time=time(23, 45))
    before, after = at("23:40", MONDAY), at("00:10")

    assert settled("am", at("00:20"), TUESDAY, before, early) == (TUESDAY, before)
    assert settled("pm", at("00:20"), MONDAY, after, late) == (MONDAY, after)


@pytest.mark.parametrize(
    ("now", "waiting", "behind"),
    [
        ("08:59", False, False),
        ("09:00", True, False),
        ("10:29", True, False),
        ("10:30", True, True),
    ],
)
def test_yesterdays_report_holds_until_the_grace_period_runs_out(now, waiting, behind):
    expectation, last = Expectation.at(SCHEDULE, at(now)), Collection(MONDAY, "pm")

    assert expectation.is_open(last) == waiting
    assert expectation.is_overdue(last) == behind
    assert expectation.is_stale(at("16:00", MONDAY)) == behind


def test_counts_from_the_opening_of_a_collection_are_fresh_for_it():
    expectation = Expectation.at(SCHEDULE, at("16:29"))

    assert expectation.is_stale(at("08:59"))
    assert not expectation.is_stale(at("09:00"))
