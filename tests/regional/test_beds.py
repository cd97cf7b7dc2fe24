from urllib.parse import urlsplit

import pytest
from django.test import Client

from regional.models import Display
from tests.alerts.telling import declare
from tests.bscet.counting import BEDS, count, holds, plan_units
from tests.cast import at, make_facility, make_person, pages_as
from tests.reading import submit, text_of

PAGE = "/regions/harbor/beds/"


@pytest.fixture(autouse=True)
def _counted(hospital, next_door):
    plan_units(hospital, "2L", additional=4)
    plan_units(hospital, "PACU", baseline=35, tier=2)
    count(hospital, "2L", 9)
    holds(hospital, ed_holds=2)
    plan_units(next_door, "East", "West")
    count(next_door, "East", 4)


def test_the_region_sees_beds_and_reserve_and_what_they_cover(dispatcher, region):
    make_facility("0044", "Planless", region)
    page = pages_as(dispatcher).get(PAGE)
    table, shown = page.context["table"], text_of(page)
    assert [line.name for line in table.rows] == ["St. Anne", "Mercy General"]
    assert table.totals == [(13, 2, 1), (None, 0, 0)]
    assert (table.holds, table.reserve) == ((2, 1, 1), [4, 35, 0])
    for words in "1 counted only in part", "1 of 2 units counted", "2or more", "plan: Planless":
        assert words in shown
    assert "East" not in shown


def test_a_closed_hospital_is_listed_last_and_left_out_of_the_totals(dispatcher, next_door):
    declare(next_door)
    table = pages_as(dispatcher).get(PAGE).context["table"]
    assert (table.rows[-1].facility_id, table.totals[0]) == (next_door.pk, (3, 1, 0))


def test_stale_counts_leave_the_totals_and_are_called_stale(dispatcher, clock):
    clock(at("18:06"))
    page = pages_as(dispatcher).get(PAGE)
    assert page.context["table"].totals[0] == (None, 0, 0)
    assert "0 of 2 units counted, 1 stale" in text_of(page)


def test_a_hospitals_display_link_shows_its_units_alone_until_revoked(hospital, nurse, neighbor):
    manager = pages_as(make_person("manager", "bed_manager", hospital))
    assert pages_as(nurse).post(BEDS + "displays/", {"name": "Hall"}).status_code == 403
    link = urlsplit(submit(manager, BEDS + "displays/", name="Command").context["link"]).path
    screen = Client()
    for headers in {}, {"HX-Request": "true"}:
        shown = text_of(screen.get(link, headers=headers))
        assert "9 in 14" in shown
        assert "East" not in shown
    assert screen.get(BEDS).status_code == 302
    revoke = f"/displays/{Display.objects.get().pk}/revoke/"
    assert {pages_as(person).post(revoke).status_code for person in (nurse, neighbor)} == {403}
    manager.post(revoke)
    assert screen.get(link).status_code == 404
