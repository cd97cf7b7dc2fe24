"""Forms that were open while their hospital's code passed to another."""

import re

import pytest

from bscet.models import HouseCount
from tests.cast import change_facility, pages_as
from tests.reading import fields_of, text_of

HOLDS = "/hospitals/0042/beds/census/holds/"


@pytest.fixture
def both(hospital, next_door, coordinator):
    return pages_as(coordinator)


def pass_the_code(first, second):
    change_facility(first, code="M1")
    return change_facility(second, code="0042")


def counted_for():
    return [each.facility.name for each in HouseCount.objects.order_by("id")]


def test_it_asks_and_then_saves_for_the_hospital_it_was_opened_for(both, hospital, next_door):
    typed = fields_of(both.get(HOLDS)) | {"ed_holds": 7}
    pass_the_code(hospital, next_door)
    asked = both.post(HOLDS, typed)
    assert "You opened this form for Mercy General, whose code is now M1" in text_of(asked)
    assert counted_for() == []
    [address] = re.findall('action="(/hospitals/[^"]+)"', asked.text)
    both.post(address, fields_of(asked))
    assert (counted_for(), HouseCount.objects.get().ed_holds) == (["Mercy General"], 7)


def test_a_lone_button_asks_too(both, hospital, next_door):
    plan = "/hospitals/0042/beds/plan/"
    pressed = fields_of(both.get(plan)) | {"template": ""}
    pass_the_code(hospital, next_door)
    assert "Save it for Mercy General" in text_of(both.post(plan, pressed))
    assert not next_door.services.exists()


def test_one_opened_since_is_the_new_holders(both, hospital, next_door):
    pass_the_code(hospital, next_door)
    both.post(HOLDS, fields_of(both.get(HOLDS)) | {"ed_holds": 7})
    assert counted_for() == ["St. Anne"]


def test_a_repeat_gets_its_first_answer(both, hospital, next_door):
    typed = fields_of(both.get(HOLDS)) | {"ed_holds": 7}
    both.post(HOLDS, typed)
    pass_the_code(hospital, next_door)
    assert both.post(HOLDS, typed).status_code == 302
    assert counted_for() == ["Mercy General"]


def test_changed_figures_on_a_saved_form_are_asked_about(both, hospital, next_door):
    typed = fields_of(both.get(HOLDS)) | {"ed_holds": 7}
    both.post(HOLDS, typed)
    pass_the_code(hospital, next_door)
    assert "Save it for Mercy General" in text_of(both.post(HOLDS, typed | {"ed_holds": 8}))


def test_of_two_former_holders_it_goes_to_its_own(both, hospital, next_door):
    typed = fields_of(both.get(HOLDS)) | {"ed_holds": 7}
    change_facility(pass_the_code(hospital, next_door), code="A1")
    both.post(HOLDS, typed)
    assert counted_for() == ["Mercy General"]


def test_a_nurse_of_only_the_first_is_not_asked(hospital, next_door, nurse):
    pages = pages_as(nurse)
    typed = fields_of(pages.get(HOLDS)) | {"ed_holds": 7}
    pass_the_code(hospital, next_door)
    pages.post(HOLDS, typed)
    assert counted_for() == ["Mercy General"]
