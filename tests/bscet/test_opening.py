import pytest

from bscet.rules.census import CARRIED
from tests.bscet.counting import BEDS, count, offered, page_of, plan_units, post, state
from tests.cast import api_as, at, pages_as
from tests.reading import fields_of, submit, text_of


@pytest.fixture(autouse=True)
def _plan(hospital):
    plan_units(hospital, "2L", additional=4)
    plan_units(hospital, "PACU", baseline=35, tier=2)


@pytest.fixture
def api(supervisor):
    return api_as(supervisor)


def test_tier_1_starts_open_and_other_areas_closed_and_empty(hospital):
    ward, area = state(hospital, "2L"), state(hospital, "PACU")
    assert (ward.is_open, ward.open_beds, ward.available) == (True, 14, None)
    assert (area.is_open, area.open_beds, area.available, area.vacant) == (False, 0, 0, 35)


def test_opening_needs_a_possible_first_census(hospital, supervisor, api):
    page = submit(pages_as(supervisor), page_of(hospital, "PACU") + "open/")
    assert list(page.context["form"].errors) == ["occupied"]
    assert list(post(api, "units/open", unit="PACU", occupied=1, blocked=36).json()) == ["blocked"]
    assert not state(hospital, "PACU").is_open


def test_opening_moves_beds_from_the_reserve_and_closing_moves_them_back(api):
    assert post(api, "units/open", unit="PACU", occupied=0).status_code == 201
    assert list(post(api, "units/open", unit="PACU", occupied=0).json()) == ["unit"]
    assert (offered(api)["available"], offered(api)["reserve"]["2"]) == (35, 0)
    assert post(api, "units/close", unit="PACU").status_code == 201
    assert (offered(api)["available"], offered(api)["reserve"]["2"]) == (None, 35)


def test_a_unit_with_patients_cannot_be_closed(hospital, supervisor, api):
    count(hospital, "2L", 2, discharges=2)
    said = "2L has patients, so it cannot be closed."
    assert post(api, "units/close", unit="2L").json() == {"unit": [said]}
    assert said in text_of(submit(pages_as(supervisor), page_of(hospital, "2L") + "close/"))
    assert state(hospital, "2L").is_open


def test_closing_needs_a_fresh_count_of_zero(hospital, api, clock):
    assert post(api, "units/close", unit="2L").status_code == 400
    count(hospital, "2L", 0)
    clock(at("18:06"))
    assert post(api, "units/close", unit="2L").status_code == 400
    count(hospital, "2L", 0)
    assert post(api, "units/close", unit="2L").json()["open"] is False


def test_a_reporter_neither_opens_nor_closes(hospital, nurse):
    api, pages = api_as(nurse), pages_as(nurse)
    answers = [
        post(api, "units/open", unit="PACU", occupied=0),
        post(api, "units/close", unit="2L"),
        pages.post(page_of(hospital, "PACU") + "open/", {"occupied": 0}),
        pages.post(page_of(hospital, "2L") + "close/"),
    ]
    assert {answer.status_code for answer in answers} == {403}


def test_patients_in_a_closed_area_get_a_warning_and_open_nothing(hospital, api):
    count(hospital, "2L", 10)
    [warning] = post(api, "census", unit="PACU", occupied=3).json()["warnings"]
    assert (warning["code"], offered(api)["available"]) == ("closed_area", 4)


def test_a_closed_area_forgets_its_blocked_and_additional_beds(hospital, supervisor, api):
    pages, opening = pages_as(supervisor), page_of(hospital, "PACU") + "open/"
    post(api, "units", name="PACU", additional=4)
    post(api, "units/open", unit="PACU", occupied=0, blocked=2, additional_open=4)
    post(api, "units/close", unit="PACU")
    assert "Placed39" in text_of(pages.get(BEDS + "planner/?patients=50"))
    assert [fields_of(pages.get(opening))[name] for name in CARRIED] == ["", ""]
    assert post(api, "units/open", unit="PACU", occupied=0).json()["available"] == 35


def test_a_count_of_a_closed_area_carries_no_beds_over(api):
    post(api, "census", unit="2L", occupied=0, blocked=2, additional_open=4)
    post(api, "units/close", unit="2L")
    counted = post(api, "census", unit="2L", occupied=1).json()
    assert [counted[name] for name in CARRIED] == [0, 0]


@pytest.mark.parametrize(("counted_at", "dated"), [("08:00", "09:05"), ("09:30", "09:30")])
def test_an_opening_that_waited_keeps_its_age_and_stands(
    hospital, supervisor, api, counted_at, dated
):
    post(api, "census", unit="PACU", occupied=0, observed_at=at(counted_at))
    opening = page_of(hospital, "PACU") + "open/"
    submit(pages_as(supervisor), opening, occupied=5, typed_seconds_ago=3600)
    assert (state(hospital, "PACU").available, state(hospital, "PACU").observed_at) == (
        30,
        at(dated),
    )
