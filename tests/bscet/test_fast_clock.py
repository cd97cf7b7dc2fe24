"""A census and holds that were reported while the server's clock was six hours fast."""

import pytest
from django.utils import timezone

from bscet import trend
from bscet.past import PastOffers
from bscet.services.census import CensusEntry, record_census
from facilities.models import Facility
from hospital.tasks import watch_clock
from tests.bscet.counting import (
    BEDS,
    GRID,
    as_server,
    count,
    holds,
    offered,
    page_of,
    plan_units,
    state,
)
from tests.cast import api_as, at, pages_as
from tests.reading import submit, text_of
from tests.statewide.acting import say


@pytest.fixture
def api(nurse):
    return api_as(nurse)


@pytest.fixture(autouse=True)
def _fast(hospital, clock):
    plan_units(hospital, "2L", baseline=20)
    count(hospital, "2L", 18)
    holds(hospital, ed_holds=1)
    clock(at("16:30"))
    count(hospital, "2L", 5, discharges=2)
    holds(hospital, ed_holds=9)
    clock(at("10:30"))


def test_they_stay_stale_when_the_clock_has_caught_up(hospital, api, clock):
    watch_clock()
    clock(at("16:31"))
    assert (offered(api)["available"], offered(api)["holds"]) == (None, None)
    assert trend.hourly(hospital, timezone.now())[-1][1] is None


def test_the_pages_give_them_no_age(hospital, nurse, clock):
    watch_clock()
    clock(at("16:31"))
    pages = pages_as(nurse)
    for url in BEDS, BEDS + "census/", GRID, page_of(hospital, "2L"):
        assert "at an unknown time" in text_of(pages.get(url)).lower()
    assert "Last" not in text_of(pages.get(BEDS + "census/holds/"))
    assert "There is a problem" in text_of(submit(pages, page_of(hospital, "2L"), blocked=1))


def test_past_boards_leave_them_out(hospital, clock):
    watch_clock()
    clock(at("17:00"))
    offer = PastOffers(Facility.objects.all(), at("16:45")).of(hospital)
    assert (offer.available, offer.holds) == (1, 1)


def test_a_count_that_waited_outranks_them_but_not_a_true_one(hospital, clock):
    watch_clock()
    clock(at("17:00"))
    for moment, patients, standing in ("09:00", 11, 5), ("16:00", 12, 12):
        counted = CensusEntry("2L", {"occupied": patients}, at(moment))
        record_census(counted=counted, **as_server(hospital))
        assert state(hospital, "2L").count.occupied == standing


@pytest.mark.parametrize("swept", [False, True])
def test_they_do_not_make_a_true_bed_count_stale(hospital, api, swept):
    if swept:
        watch_clock()
    say(hospital, beds_medsurg=4)
    free = api.get("/api/v1/facilities/0042/status/").json()["free_beds"]["medsurg"]
    assert (free["beds"], free["stale"]) == (4, False)
