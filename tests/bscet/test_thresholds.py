import pytest

from bscet.services.plan import set_thresholds
from tests.alerts.telling import heard
from tests.bscet.counting import as_server, count, holds, plan_units
from tests.cast import at

CLEAR = "no bed threshold is reached now"


@pytest.fixture(autouse=True)
def _plan(hospital, supervisor):
    plan_units(hospital, "2L", baseline=10)
    plan_units(hospital, "ICU", baseline=10, bed_type="adult_icu")
    count(hospital, "2L", 8)
    count(hospital, "ICU", 5)


def alert_at(hospital, **values):
    set_thresholds(values=values, **as_server(hospital))


@pytest.mark.parametrize(
    ("limit", "name", "change"),
    [
        ({"occupancy_percent": 80}, "occupancy", lambda h, n: count(h, "ICU", n)),
        ({"icu_beds_left": 2}, "critical care beds", lambda h, n: count(h, "ICU", n)),
        ({"ed_holds": 8}, "ED holds", lambda h, n: holds(h, ed_holds=n)),
    ],
)
def test_a_threshold_alerts_once_and_on_recovery(hospital, supervisor, nurse, limit, name, change):
    alert_at(hospital, **limit)
    told = []
    for figure in 7, 8, 9, 7, 6:
        change(hospital, figure)
        told.append(len(heard(supervisor, "beds")))
    assert told == [0, 1, 1, 2, 2]
    assert heard(supervisor, "beds") == [f"bed threshold reached: {name}", CLEAR]
    assert heard(nurse, "beds") == []


def test_going_stale_is_no_recovery(hospital, supervisor, clock):
    holds(hospital, ed_holds=9)
    alert_at(hospital, occupancy_percent=60, icu_beds_left=5, ed_holds=8)
    clock(at("19:00"))
    count(hospital, "2L", 0)
    assert heard(supervisor, "beds") == [
        "bed threshold reached: occupancy, ED holds, critical care beds"
    ]


def test_patients_with_every_bed_blocked_reach_the_occupancy_threshold(hospital, supervisor):
    count(hospital, "2L", 8, blocked=10)
    count(hospital, "ICU", 5, blocked=10)
    alert_at(hospital, occupancy_percent=95)
    assert heard(supervisor, "beds") == ["bed threshold reached: occupancy"]
