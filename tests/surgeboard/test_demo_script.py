"""The invented figures, checked without a database so that many starts can be tried."""

from collections import Counter
from datetime import date, timedelta
from statistics import mean

import pytest

from facilities.schedule import AM, PM, Collection, Schedule
from surge.rules.scoring import score
from surge.rules.timing import Expectation
from surgeboard.demo.hospitals import HOME, HOSPITALS
from surgeboard.demo.pressure import SURGE_PEAK
from surgeboard.demo.worksheet_script import counts, script
from tests.cast import NEW_YORK, at

SCHEDULE = Schedule(NEW_YORK)
START = date(2027, 1, 12)


def board_at_start(now):
    """How many hospitals show each color, and how many are overdue."""
    expected, board = Expectation.at(SCHEDULE, now), Counter()
    for hospital in HOSPITALS:
        recent = [expected.current.previous, *([expected.current] if hospital != HOME else [])]
        reported = {
            collection: report.counts
            for collection in recent
            for report in script(hospital, collection, SCHEDULE, SCHEDULE.today(now))
            if report.at <= now
        }
        last = max(reported, default=None)
        board[
            "overdue" if expected.is_overdue(last) else score(reported[last]).indicator.color
        ] += 1
    return board


@pytest.mark.parametrize("clock", ["00:01", "09:01", "10:15", "10:31", "13:00", "15:50", "16:31"])
def test_the_board_is_mixed_whenever_the_demo_starts(clock):
    for days in range(0, 365, 5):
        now = at(clock, day=START + timedelta(days))
        board = board_at_start(now)
        assert board["green"] + board["yellow"] > board["orange"] + board["red"], (now, board)
        assert min(board["green"], board["yellow"], board["orange"]) >= 1, (now, board)
        assert 1 <= board["red"] <= 4, (now, board)
        assert 2 <= board["overdue"] <= 8, (now, board)


def patients(count, days, period=AM):
    collections = [Collection(START + timedelta(day), period) for day in days]
    return mean(counts(each, c, START).get(count) for each in HOSPITALS for c in collections)


def test_emergency_departments_fill_through_the_day():
    week = range(-56, -49)
    assert patients("ed_occupied", week, PM) > patients("ed_occupied", week, AM)


def test_wards_are_fuller_on_tuesdays_than_on_sundays():
    tuesdays, sundays = (-56, -49, -42), (-58, -51, -44)
    assert patients("medsurg_occupied", tuesdays) > patients("medsurg_occupied", sundays)


def test_there_is_one_surge():
    by_day = {day: patients("ed_boarding", [day]) for day in range(-60, 1)}
    high = [day for day, boarders in by_day.items() if boarders > 1.45 * by_day[-56]]
    assert SURGE_PEAK in high
    assert max(high) - min(high) < 14
