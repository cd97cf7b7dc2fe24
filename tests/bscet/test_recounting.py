"""What a new census keeps of the last, and the time that it is given."""

import pytest
from django.utils import timezone

from bscet import trend
from bscet.models import Census
from bscet.queries import house_of
from bscet.rules.units import UnitCount
from bscet.services.census import call_round
from bscet.services.opening import close_unit
from bscet.services.plan import editing_plan
from facilities.models import JournalEntry
from hospital.free_beds import free_beds_of
from hospital.status import status_of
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
from tests.cast import QUIET, api_as, at, pages_as, report
from tests.reading import fields_of, submit, text_of
from tests.statewide.acting import say

AN_HOUR_AGO = {"typed_seconds_ago": 3600}


class Page:
    """The form for 2L alone, or its row of the grid."""

    def __init__(self, client, url, prefix):
        self.client, self.url, self.prefix = client, url, prefix

    def open(self):
        return fields_of(self.client.get(self.url))

    def send(self, opened=None, **typed):
        cells = {self.prefix + name: value for name, value in typed.items()}
        return self.client.post(self.url, (opened or self.open()) | cells, follow=True)


def free_beds(hospital):
    return free_beds_of(status_of(hospital, timezone.now()), "medsurg").figure.beds


@pytest.fixture(autouse=True)
def ward(hospital):
    return plan_units(hospital, "2L", baseline=20, additional=4)[0]


@pytest.fixture(params=["unit", "grid"])
def page(request, hospital, manager, ward):
    if request.param == "grid":
        return Page(pages_as(manager), GRID, f"u{ward.pk}-")
    return Page(pages_as(manager), page_of(hospital, "2L"), "")


def test_correcting_the_patients_keeps_the_rest(hospital, page):
    count(hospital, "2L", 19, discharges=3, transfers_in=1, blocked=1)
    page.send(occupied=18)
    assert state(hospital, "2L").count == UnitCount(18, 3, transfers_in=1, blocked=1)


def test_adding_beds_keeps_the_count_and_its_age(hospital, page, clock):
    count(hospital, "2L", 19, discharges=3)
    clock(at("14:00"))
    page.send(additional_open=4)
    unit = state(hospital, "2L")
    assert (unit.count, unit.observed_at) == (UnitCount(19, 3, additional_open=4), at("10:05"))
    assert unit.available == 5


def test_a_form_sent_untouched_stores_nothing(hospital, page):
    count(hospital, "2L", 19, discharges=3)
    assert "There is a problem" in text_of(page.send())
    assert Census.objects.count() == 1


def test_a_figure_that_is_cleared_is_zero(hospital, page):
    count(hospital, "2L", 19, discharges=3, blocked=1)
    page.send(occupied=16, discharges="", blocked="")
    assert state(hospital, "2L").count == UnitCount(16)


def test_a_later_count_asks_before_it_renews_the_discharges(hospital, page, clock):
    count(hospital, "2L", 19, discharges=3)
    clock(at("14:00"))
    asked = page.send(occupied=16)
    assert "2L still shows 3 confirmed discharges from its last count" in text_of(asked)
    page.send(fields_of(asked))
    assert state(hospital, "2L").count == UnitCount(16, 3)


def test_a_stale_count_lends_no_patients_or_discharges(hospital, page, clock):
    count(hospital, "2L", 19, discharges=3, blocked=1)
    clock(at("18:06"))
    assert "There is a problem" in text_of(page.send(additional_open=4))
    page.send(occupied=16)
    assert state(hospital, "2L").count == UnitCount(16, blocked=1)


def test_going_stale_while_the_form_is_open_drops_nothing_that_it_showed(hospital, page, clock):
    count(hospital, "2L", 19, transfers_in=2)
    clock(at("18:04"))
    opened = page.open()
    clock(at("18:06"))
    page.send(opened, occupied=16)
    assert state(hospital, "2L").count == UnitCount(16, transfers_in=2)


def test_a_colleagues_discharges_survive_and_a_clash_is_asked_about(hospital, page):
    first, second = page.open(), page.open()
    count(hospital, "2L", 19, discharges=3)
    page.send(first, occupied=18)
    assert "Now: 3 Yours: 1" in text_of(page.send(second, occupied=17, discharges=1))
    assert state(hospital, "2L").count == UnitCount(18, 3)


def test_a_count_that_waited_is_dated_when_it_was_typed(hospital, page):
    assert "as counted at 09:05 EST" in text_of(page.send(page.open() | AN_HOUR_AGO, occupied=9))
    assert state(hospital, "2L").observed_at == at("09:05")


def test_a_count_that_waited_says_so_when_a_later_one_stands(hospital, page):
    opened = page.open()
    count(hospital, "2L", 19)
    assert "A later count stands for 2L" in text_of(page.send(opened | AN_HOUR_AGO, occupied=9))
    assert state(hospital, "2L").count == UnitCount(19)


@pytest.mark.parametrize("url", [GRID, BEDS + "census/holds/"])
def test_holds_that_waited_are_dated_when_they_were_typed(hospital, nurse, url):
    holds(hospital, ed_holds=7)
    pages = pages_as(nurse)
    saved = submit(pages, url, ed_holds=1, or_holds=2, **AN_HOUR_AGO)
    assert "A later count stands for ED holds, so" in text_of(pages.get(saved.url))
    figures = house_of(hospital, timezone.now()).figures
    assert figures == {"ed_holds": (7, at("10:05")), "or_holds": (2, at("09:05"))}


def test_what_was_reported_on_a_fast_clock_is_stale_and_gives_way(hospital, nurse, clock):
    def figures():
        beds = offered(api_as(nurse))
        return beds["available"], beds["holds"], trend.hourly(hospital, timezone.now())[-1][1]

    clock(at("16:05"))
    count(hospital, "2L", 0)
    holds(hospital, ed_holds=9)
    clock(at("10:05"))
    assert figures() == (None, None, None)
    count(hospital, "2L", 15)
    holds(hospital, ed_holds=1)
    for moment in "10:05", "16:06":
        clock(at(moment))
        available, held, point = figures()
        assert (available, held, point.available, point.holds) == (4, 1, 5, 1)


def test_a_round_called_on_a_fast_clock_gives_way(hospital, clock):
    clock(at("16:05"))
    call_round(**as_server(hospital))
    count(hospital, "2L", 0)
    clock(at("10:05"))
    assert house_of(hospital, timezone.now()).round is None
    called = call_round(**as_server(hospital))
    assert house_of(hospital, timezone.now()).answered == 0
    assert house_of(hospital, at("16:06")).round == called


def test_changing_another_figure_does_not_answer_a_later_word_that_no_bed_is_free(
    hospital, page, clock
):
    count(hospital, "2L", 15)
    clock(at("11:00"))
    report(hospital, QUIET._replace(medsurg_occupied=200), observed_at=at("10:00"))
    assert free_beds(hospital) == 0
    clock(at("11:10"))
    page.send(discharges=1)
    assert free_beds(hospital) == 0
    assert (
        JournalEntry.objects.latest("id").summary == "Changed the census of 2L, without a new count"
    )
    page.send(occupied=15, discharges=2)
    assert free_beds(hospital) == 5


def test_fewer_patients_soon_after_ask_whether_the_discharges_have_left(hospital, page, clock):
    count(hospital, "2L", 19, discharges=3)
    clock(at("10:25"))
    assert "2L still shows 3 confirmed discharges" in text_of(page.send(occupied=16))
    assert "Saved" in text_of(page.send(occupied=20))


@pytest.mark.parametrize("action", ["", "open/", "close/"])
def test_a_form_for_a_unit_that_was_removed_says_so(hospital, manager, outsider, ward, action):
    url = page_of(hospital, "2L") + action
    with editing_plan(**as_server(hospital)) as plan:
        plan.remove_unit(ward)
    answer = pages_as(manager).post(url, {"occupied": 9})
    assert answer.status_code == 404
    assert "2L is no longer in the plan Someone removed it" in text_of(answer)
    assert "2L" not in text_of(pages_as(outsider).post(url, {"occupied": 9}))


def test_blocking_the_last_beds_disputes_a_bed_count_made_since(hospital, page, clock):
    count(hospital, "2L", 15)
    clock(at("11:00"))
    say(hospital, beds_medsurg=5)
    assert free_beds(hospital) == 5
    clock(at("11:10"))
    page.send(blocked=5)
    assert free_beds(hospital) == 0


def test_a_zero_opens_blank_so_that_typing_cannot_add_a_digit_to_it(hospital, page):
    count(hospital, "2L", 19, blocked=1)
    opened = page.open()
    assert [opened[page.prefix + name] for name in ("blocked", "additional_open")] == ["1", ""]


def test_an_empty_area_opens_again_without_its_old_transfers(hospital, manager):
    count(hospital, "2L", 0, transfers_in=3)
    close_unit(unit="2L", **as_server(hospital))
    submit(pages_as(manager), page_of(hospital, "2L") + "open/", occupied=2)
    assert state(hospital, "2L").count == UnitCount(2)


def test_the_preview_says_that_its_unit_was_removed(hospital, manager, ward):
    url = page_of(hospital, "2L") + "preview/?occupied=9"
    with editing_plan(**as_server(hospital)) as plan:
        plan.remove_unit(ward)
    assert text_of(pages_as(manager).get(url)) == "No longer in the plan"
