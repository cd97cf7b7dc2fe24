"""Statuses and specialties that were reported while the server's clock was six hours fast."""

import pytest

from hospital.past import past_statuses
from hospital.status import as_queryset
from hospital.tasks import watch_clock
from statewide.services import reopen
from tests.cast import at, report
from tests.reading import text_of
from tests.statewide.acting import HOME, NORMAL, choose, current, post, say, standing


@pytest.fixture
def too_early(api, hospital, clock):
    clock(at("16:05"))
    say(hospital, **NORMAL, beds_medsurg=9)
    post(api, "specialties", specialty="helipad", status="closed")
    clock(at("10:05"))


def helipad(api):
    [found] = [each for each in current(api)["specialties"] if each["specialty"] == "helipad"]
    return found["status"], found["expired"], found["planned"]


def test_they_are_never_fresh(api, too_early):
    status = current(api)
    assert (status["ems_stale"], status["overdue"][-1]) == (True, "status")
    assert status["free_beds"]["medsurg"]["stale"]
    assert helipad(api) == ("closed", True, None)


def test_new_reports_stand_and_still_do_when_the_clock_catches_up(api, hospital, too_early, clock):
    until = at("18:00").isoformat()
    saved = post(api, "status-reports", diversion="full", diversion_until=until, beds_medsurg=0)
    assert (saved.json()["observed_at"], saved.json()["warnings"]) == (at("10:05").isoformat(), [])
    post(api, "specialties", specialty="helipad", status="open")
    for moment in "10:05", "16:06":
        clock(at(moment))
        status = current(api)
        assert (status["ems"], status["ems_stale"]) == ("full", False)
        assert status["free_beds"]["medsurg"]["beds"] == 0
        assert helipad(api) == ("open", False, None)
    [then] = past_statuses(as_queryset(hospital), at("16:06"))
    assert (then.ems.state, then.ed.unusual_specialties) == ("full", [])


def test_they_can_be_confirmed(api, hospital, too_early):
    assert post(api, "status-reports", still_correct=["statuses"]).status_code == 201
    assert (standing(hospital).confirmed_at, standing(hospital).overdue) == (at("10:05"), False)


def test_a_diversion_that_the_fast_clock_ended_does_not_pass_for_open(api, hospital, region, clock):
    choose(region, reopen_diversions=True)
    say(hospital, diversion="full")
    reopen(facility=hospital, now=at("16:05"))
    assert current(api)["ems_stale"]
    say(hospital, diversion="full")
    assert (current(api)["ems"], current(api)["ems_stale"]) == ("full", False)


def test_those_that_nobody_replaces_stay_stale_when_the_clock_catches_up(
    api, pages, hospital, too_early, clock
):
    watch_clock()
    clock(at("16:06"))
    status = current(api)
    assert (status["ems_stale"], status["overdue"][-1]) == (True, "status")
    assert status["free_beds"]["medsurg"]["stale"]
    assert helipad(api) == ("closed", True, None)
    [then] = past_statuses(as_queryset(hospital), at("16:06"))
    assert "clock was wrong" in text_of(pages.get(HOME + "status/"))
    assert (then.ems.stale, then.ed.unusual_specialties[0].expired) == (True, True)


@pytest.mark.parametrize("moment", ["16:04", "16:30"])
def test_a_marked_one_gives_way_even_to_an_earlier_time(api, too_early, clock, moment):
    watch_clock()
    clock(at(moment))
    dated = {"observed_at": at("16:00").isoformat()}
    post(api, "status-reports", beds_medsurg=2, still_correct=["statuses"], **dated)
    post(api, "specialties", specialty="helipad", status="open", **dated)
    status = current(api)
    free = status["free_beds"]["medsurg"]
    assert (status["ems_stale"], free["beds"], free["stale"]) == (False, 2, False)
    assert helipad(api) == ("open", False, None)


def test_a_marked_diversion_reopens_as_unconfirmed(api, hospital, region, clock):
    choose(region, reopen_diversions=True)
    clock(at("16:05"))
    say(hospital, diversion="full")
    clock(at("10:05"))
    watch_clock()
    clock(at("18:06"))
    assert (current(api)["ems"], current(api)["ems_stale"]) == ("open", True)


def test_a_true_worksheet_replaces_a_bed_count_from_the_future(api, hospital, too_early):
    report(hospital)
    free = current(api)["free_beds"]["medsurg"]
    assert (free["source"], free["beds"], free["stale"]) == ("worksheet", 49, False)


def test_a_true_bed_count_replaces_a_worksheet_from_the_future(api, hospital, clock):
    clock(at("16:05"))
    report(hospital, period="pm")
    clock(at("10:05"))
    say(hospital, beds_adult_icu=12)
    free = current(api)["free_beds"]["adult_icu"]
    assert (free["source"], free["beds"], free["stale"]) == ("status", 12, False)
