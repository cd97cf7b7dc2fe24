import pytest

from edimpact.models import InternalDisaster
from tests.cast import api_as, at_once, pages_as
from tests.reading import fields_of, submit, text_of
from tests.statewide.acting import HOME, current, post

DECLARE = HOME + "internal-disaster/"
END = DECLARE + "end/"


def test_declaring_needs_a_cause_a_confirmation_and_the_role(supervisor, pages, api):
    page = submit(pages_as(supervisor), DECLARE, cause=" ")
    assert list(page.context["form"].errors) == ["cause", "confirm"]
    assert pages.get(DECLARE).status_code == 403
    assert post(api, "internal-disasters", cause="Fire").status_code == 403
    assert not InternalDisaster.objects.exists()


def test_a_coordinator_declares_and_ends_one_for_a_hospital(coordinator, api):
    pages = pages_as(coordinator)
    submit(pages, DECLARE, cause="Fire", confirm="on")
    assert current(api)["internal_disaster"]["cause"] == "Fire"
    submit(pages, END)
    assert (current(api)["internal_disaster"], current(api)["ems"]) == (None, None)


@pytest.mark.django_db(transaction=True)
def test_two_declarations_at_once_make_one_disaster(supervisor, coordinator):
    one, two = api_as(supervisor), api_as(coordinator)
    answers = at_once(
        lambda: post(one, "internal-disasters", cause="Fire"),
        lambda: post(two, "internal-disasters", cause="Smoke"),
    )
    assert sorted(answer.status_code for answer in answers) == [201, 400]


def test_a_page_left_open_does_not_end_a_later_disaster(supervisor):
    pages, api = pages_as(supervisor), api_as(supervisor)
    post(api, "internal-disasters", cause="Fire")
    fields = fields_of(pages.get(END))
    post(api, "internal-disasters/end")
    post(api, "internal-disasters", cause="Flood")

    assert "another is declared: Flood" in text_of(pages.post(END, fields))
    assert current(api)["ems"] == "closed"
