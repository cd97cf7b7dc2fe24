"""A surge plan form that was left open while a colleague acted."""

import html
import re

import pytest
from django.urls import reverse
from django.utils import timezone

from facilities.access import Actor
from surgeplan.models import Accommodation, Activation, DelayReport, LevelRequest
from surgeplan.queries import plan_of
from surgeplan.services.plan import change_settings
from surgeplan.services.requests import answer_request, request_level
from tests.cast import at, change_facility, make_person, pages_as, report
from tests.reading import fields_of, submit, text_of
from tests.surgeplan.activating import set_level, url


def by(person):
    return {"actor": Actor(person, "page"), "now": timezone.now()}


def levels():
    return dict(Activation.objects.values_list("facility__code", "level"))


@pytest.fixture
def officer(region):
    return pages_as(make_person("officer", "health_officer", region))


@pytest.fixture
def activate(officer, hospital, supervisor):
    """The address of Activate, beside a request for Level III."""
    request_level(facility=hospital, level=3, reason="More are coming", **by(supervisor))
    queue = officer.get(reverse("surge_queue", args=["harbor"])).content.decode()
    return html.unescape(re.search(r'id="grant-\d+"[^>]*href="([^"]+)"', queue)[1])


def withdraw(person):
    answer_request(
        asked=LevelRequest.objects.get(), outcome="withdrawn", said="It eased", **by(person)
    )


def test_a_request_that_stands_is_granted_with_no_question(officer, activate):
    assert submit(officer, activate).status_code == 302
    assert (levels(), LevelRequest.objects.get().outcome) == ({"0042": 3}, "granted")


@pytest.mark.parametrize("opened_first", [True, False])
def test_granting_a_withdrawn_request_asks_first(officer, activate, supervisor, opened_first):
    opened = fields_of(officer.get(activate))
    withdraw(supervisor)
    asked = officer.post(activate, opened if opened_first else fields_of(officer.get(activate)))

    assert text_of(asked).count("Withdrawn by supervisor: It eased") == 1
    assert levels() == {}
    assert officer.post(activate, fields_of(asked)).status_code == 302
    assert levels() == {"0042": 3}


def test_another_change_does_not_hide_an_earlier_withdrawal(
    officer, activate, hospital, supervisor
):
    withdraw(supervisor)
    opened = fields_of(officer.get(activate))
    set_level(hospital, 1)
    assert "Level III no longer stands" in text_of(officer.post(activate, opened))


def test_a_supervisor_withdraws_with_one_button(activate, supervisor):
    pages, page = pages_as(supervisor), url("answer_level", LevelRequest.objects.get().pk)
    assert "Withdraw the request" in text_of(pages.get(page))
    submit(pages, page)
    assert LevelRequest.objects.get().outcome == "withdrawn"


def test_a_recommended_level_is_not_offered_for_request_twice(hospital, supervisor):
    change_facility(hospital, licensed_beds=100)
    change_settings(facility=hospital, values={"surge_beds": 0}, **by(supervisor))
    report(hospital)
    pages = pages_as(supervisor)
    assert "Request Level III" in text_of(pages.get(url("surge")))
    request_level(facility=hospital, level=3, reason="More are coming", **by(supervisor))
    page = text_of(pages.get(url("surge")))
    assert "Request Level III" not in page and "It has been requested" in page


def test_standing_down_shows_a_request_made_meanwhile(officer, hospital, supervisor):
    set_level(hospital, 2)
    opened = fields_of(officer.get(url("change_level"))) | {"level": "0", "reason": "Calm"}
    request_level(facility=hospital, level=3, reason="More are coming", **by(supervisor))

    asked = officer.post(url("change_level"), opened)

    assert "Request for Level III Was: None Now: Awaiting an answer" in text_of(asked)
    assert levels() == {"0042": 2}


def test_setting_many_asks_only_about_a_chosen_hospital_that_moved(officer, hospital, next_door):
    many = reverse("activate_many", args=["harbor"])
    first, second = (fields_of(officer.get(many)) | {"level": "1", "reason": "Flu"} for _ in "12")
    set_level(hospital, 4)

    asked = officer.post(many, first | {"everywhere": "on"})
    assert "Mercy General (0042) Was: none Now: Level IV" in text_of(asked)
    assert levels() == {"0042": 4}
    assert officer.post(many, second | {"hospitals": next_door.pk}).status_code == 302
    assert levels() == {"0042": 4, "0043": 1}


@pytest.mark.parametrize("page", ["decide_accommodation", "discard_accommodation"])
def test_a_draft_that_was_edited_is_shown_before_it_is_settled(supervisor, page):
    pages = pages_as(supervisor)
    asked = {"office": "District 4", "contact": "Desk", "problem": "Flu", "beds": "12"}
    submit(pages, url("new_accommodation"), **asked)
    pk = Accommodation.objects.get().pk
    opened = fields_of(pages.get(url(page, pk))) | {"granted": "no", "given_by": "R. Diaz"}
    submit(pages, url("edit_accommodation", pk), beds="40")

    assert "More beds requested Was: 12 Now: 40" in text_of(pages.post(url(page, pk), opened))
    assert Accommodation.objects.get().is_draft


def test_an_answered_request_has_no_form_to_fill(officer, activate, supervisor):
    withdraw(supervisor)
    page = officer.get(url("answer_level", LevelRequest.objects.get().pk), follow=True)
    assert "The request for Level III has been withdrawn already." in text_of(page)


def test_delays_that_waited_offline_keep_their_time_and_outrank_nothing(hospital, nurse):
    pages = pages_as(nurse)
    assert "data-dated" in pages.get(url("record_delays")).content.decode()
    submit(pages, url("record_delays"), triage="10")
    submit(pages, url("record_delays"), triage="50", typed_seconds_ago="1200")

    assert DelayReport.objects.get(triage=50).observed_at == at("09:45")
    assert plan_of(hospital).delays["triage"][0] == 10
