import json
import math
from datetime import date, timedelta
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from facilities.schedule import Collection, Schedule
from regional.outlook.rules.forecaster import Forecaster, Occupancy, SeriesState
from regional.outlook.rules.marks import color_to_announce, likely_color
from regional.outlook.rules.method import Forecast
from tests.cast import NEW_YORK, at
from tests.regional.outlook.past import TODAY, wavy

SCHEDULE = Schedule(NEW_YORK)
REPORTS = st.none() | st.tuples(st.integers(0, 150), st.sampled_from([0, 2, 40, 100, 100, 100]))


def history(values, period="am", until=TODAY, beds=100):
    pairs = [(v, beds) if isinstance(v, int) else v for v in values]
    first = until - timedelta(days=len(values) - 1)
    return [
        Occupancy(Collection(first + timedelta(days=n), period), "medsurg_volume", *pair)
        for n, pair in enumerate(pairs)
        if pair
    ]


def fed(*histories):
    forecaster = Forecaster()
    for occupancy in sorted(each for one in histories for each in one):
        forecaster.take(occupancy)
    return forecaster


def prospect(values, **options):
    [only] = fed(history(values, **options)).prospects(SCHEDULE, at("10:05"))
    return only


def checks(occupancies):
    forecaster = Forecaster()
    return {
        (each.collection.date, check.days_ahead): check
        for each in occupancies
        for check in forecaster.take(each)
    }


@settings(max_examples=40)
@given(st.lists(REPORTS, max_size=12), st.lists(REPORTS, min_size=5, max_size=5), st.data())
def test_changing_later_reports_changes_no_earlier_forecast(earlier, later, data):
    """Whatever comes next, each forecast is the one that was shown live on the day it was made."""
    earlier, cut = [*wavy(16), *earlier], TODAY - timedelta(days=5)
    [live] = fed(history(earlier, until=cut)).prospects(SCHEDULE, at("10:05", cut.isoformat()))
    shown = {(p.collection.date, p.days_ahead): p.forecast for p in live.points}
    other = data.draw(st.lists(REPORTS, min_size=5, max_size=5))
    for future in (later, other):
        occupancies = history([*earlier, *future])
        outcomes = {each.collection.date for each in occupancies if each.capacity}
        made_then = {
            (day, ahead): check.forecast
            for (day, ahead), check in checks(occupancies).items()
            if day - timedelta(days=ahead) == cut
        }
        assert made_then == {key: each for key, each in shown.items() if key[0] in outcomes}


@settings(max_examples=40)
@given(st.lists(REPORTS, min_size=20, max_size=40), st.integers(0, 20))
def test_a_stored_forecaster_goes_on_exactly_where_it_stopped(values, stop):
    occupancies = history(values)
    resumed = Forecaster.load(json.loads(json.dumps(fed(occupancies[:stop]).dump())))
    for each in occupancies[stop:]:
        for check in resumed.take(each):
            assert 0 <= check.forecast.low <= check.forecast.percent < check.forecast.high
    assert json.dumps(resumed.dump()) == json.dumps(fed(occupancies).dump())


def test_what_another_version_learned_is_dropped():
    assert Forecaster.load(fed(history(wavy(20))).dump() | {"version": 0}).read_to is None


@pytest.mark.parametrize(
    ("values", "state"),
    [
        (wavy(13), SeriesState.TOO_LITTLE),
        (wavy(14), SeriesState.FORECAST),
        ([*wavy(20), None, None, None], SeriesState.FORECAST),
        ([*wavy(20), None, None, None, None], SeriesState.TOO_OLD),
        ([*wavy(20), *[None] * 10, 70], SeriesState.FORECAST),
        ([*wavy(20), *[None] * 30, 70], SeriesState.TOO_LITTLE),
        ([*wavy(20), (0, 0)], SeriesState.NO_BEDS),
        ([*wavy(20), (3, 0)], SeriesState.NO_BEDS),
        ([*wavy(20), (0, 0), 70], SeriesState.FORECAST),
        ([(0, 0)] * 20, SeriesState.NO_BEDS),
    ],
)
def test_it_forecasts_only_from_enough_recent_reports_of_a_unit_with_beds(values, state):
    found = prospect(values)
    assert found.state == state
    assert len(found.points) == (3 if state == SeriesState.FORECAST else 0)


def test_the_three_days_run_from_each_periods_last_collection():
    yesterday = TODAY - timedelta(days=1)
    both = fed(history([60] * 20), history([90] * 20, "pm", yesterday))

    def ahead(now):
        found = both.prospects(SCHEDULE, now)
        return [[(p.collection.date.day, p.forecast.percent) for p in f.points] for f in found]

    mornings = [(13, 60), (14, 60), (15, 60)]
    for clock in ("09:30", "15:59"):  # the morning's report came before it was due
        assert ahead(at(clock)) == [mornings, [(12, 90), (13, 90), (14, 90)]]
    assert ahead(at("16:00")) == [mornings, [(13, 90), (14, 90), (15, 90)]]


@pytest.mark.parametrize(
    ("patients", "beds", "expected"),
    [(80, 100, (80, 79.5, 80.5)), (0, 4, (0, 0, 12.5)), (36, 10, (360, 355, 365))],
)
def test_a_constant_series_has_a_range_one_patient_wide(patients, beds, expected):
    assert prospect([patients] * 20, beds=beds).forecasts == [expected] * 3


def test_it_learns_a_quiet_weekend():
    days = [TODAY - timedelta(days=ago) for ago in range(200, -1, -1)]
    found = checks(history([60 if day.weekday() >= 5 else 90 for day in days]))
    assert found[date(2027, 1, 9), 3].forecast.percent == pytest.approx(60, abs=4)
    assert found[date(2027, 1, 11), 1].forecast.percent == pytest.approx(90, abs=4)


@pytest.mark.parametrize("day", [0, 2, 9, 22])
def test_a_slip_of_the_keyboard_is_soon_forgotten(day):
    values = wavy(30)
    values[day] = 7000
    for forecast in prospect(values).forecasts:
        assert 64 < forecast.percent < 82
        assert forecast.high - forecast.low < 35


def test_a_unit_that_seldom_changes_is_forecast_about_as_well_as_by_its_last_value():
    patients = [round(12 + 3 * math.sin(day / 9)) for day in range(200)]
    for tally in fed(history(patients, beds=16)).record.values():
        assert tally.error < 1.1 * tally.last_value_error


def test_a_lasting_change_is_followed():
    assert prospect([*wavy(40), *[130] * 5]).forecasts[0].percent > 110


@pytest.mark.parametrize("reports", ["daily", "weekdays", "alternate days", "now and then"])
@pytest.mark.parametrize("beds", [8, 300])
def test_the_range_holds_four_in_five_whatever_the_habit_of_reporting(reports, beds):
    chance, values, deviation = Random(1), [], 0.0
    for day in range(900):
        deviation = 0.7 * deviation + chance.gauss(0, 12)
        reported = {
            "daily": True,
            "weekdays": day % 7 < 5,
            "alternate days": day % 2,
            "now and then": chance.random() < 0.6,
        }[reports]
        values.append(max(0, round(beds * (80 + deviation) / 100)) if reported else None)
    record = fed(history(values, beds=beds)).record
    assert len(record) == 3
    for tally in record.values():
        assert 75 <= tally.coverage <= 85
        assert tally.error < tally.last_value_error * 1.05


def test_a_regions_total_of_a_few_hospitals_is_left_out():
    totals = [each._replace(hospitals=10) for each in history([700] * 20, beds=1000)]
    totals[-1] = totals[-1]._replace(patients=99, capacity=100, hospitals=1)
    [found] = fed(totals).prospects(SCHEDULE, at("10:05"))
    assert (found.last_date, found.hospitals) == (date(2027, 1, 11), 10)
    assert found.forecasts[0].percent == 70


@pytest.mark.parametrize(
    ("component", "percent", "color"),
    [
        ("ed_volume", 94.9, None),
        ("ed_volume", 95, "orange"),
        ("ed_volume", 100, "orange"),
        ("ed_volume", 100.1, "red"),
        ("medsurg_volume", 89.9, None),
        ("medsurg_volume", 90, "orange"),
        ("icu_volume", 95, "orange"),
        ("icu_volume", 95.1, "red"),
    ],
)
def test_the_mark_follows_the_worksheets_bands(component, percent, color):
    assert likely_color(component, percent) == color


def test_a_forecast_that_hovers_at_an_edge_is_announced_once():
    told, said = None, []
    for percent in (89, 90, 89, 91, 88, 96, 94, 92, 88, 87.9, 89):
        told = color_to_announce("icu_volume", [Forecast(percent, percent - 4, percent + 4)], told)
        said.append(told)
    assert said == [None, *["orange"] * 4, "red", "red", "orange", "orange", None, None]
