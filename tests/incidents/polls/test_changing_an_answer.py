"""The answer form opens on what stands, and changes only what its user changed."""

import pytest
from django.urls import reverse
from django.utils import timezone

from facilities.access import Actor
from incidents.polls.models import PollAnswer
from statewide.models import StatusReport
from statewide.services import report_status
from tests.cast import at, pages_as
from tests.incidents.polls.polling import CASUALTIES, OWN, answer, ask, status
from tests.reading import fields_of, submit, text_of


@pytest.fixture
def poll(region, hospital):
    return ask(region, questions=OWN, minutes=120)


@pytest.fixture
def page(poll):
    return reverse("answer_poll", args=["0042", poll.pk])


def standing(poll):
    return poll.hospitals.get().answer


def test_a_second_nurse_keeps_what_the_first_one_sent(poll, page, nurse, supervisor):
    second = pages_as(supervisor)
    opened = fields_of(second.get(page))
    submit(pages_as(nurse), page, q1="3", q2="No", q4="Blankets", comment="CT is down")

    assert second.post(page, opened | {"mci_red": "2"}).status_code == 302

    assert standing(poll).values == {"q1": 3, "q2": False, "q4": "Blankets", "mci_red": 2}
    assert standing(poll).comment == "CT is down"


def test_two_answers_to_one_question_are_shown_before_one_wins(poll, page, nurse, supervisor):
    second = pages_as(supervisor)
    opened = fields_of(second.get(page))
    submit(pages_as(nurse), page, q1="3", q4="Blankets")

    asked = second.post(page, opened | {"q1": "5"})

    assert "Spare ventilators Was: blank Now: 3 Yours: 5" in text_of(asked)
    assert standing(poll).values["q1"] == 3
    second.post(page, fields_of(asked))
    assert standing(poll).values == {"q1": 5, "q4": "Blankets"}


def test_changing_one_count_renews_no_other(poll, page, hospital, nurse, clock):
    answer(poll, hospital)
    clock(at("10:45"))
    server = {"actor": Actor.operator(), "facility": hospital, "now": timezone.now()}
    report_status(values={"mci_green": 1}, **server)
    pages = pages_as(nurse)

    submit(pages, page, mci_red="0")

    assert standing(poll).values == CASUALTIES | {"mci_red": 0}
    assert status(hospital) == CASUALTIES | {"mci_red": 0, "mci_green": 1}
    said = "Changed just now by nurse. Its oldest figure is from 40 min ago."
    assert said in text_of(pages.get(page))
    submit(pages, page, **dict.fromkeys(CASUALTIES, "7"))
    assert standing(poll).observed_at == at("10:45")


def test_an_untouched_form_stores_nothing(poll, page, hospital, nurse):
    answer(poll, hospital, CASUALTIES | {"q2": False, "q3": "Low"})
    pages = pages_as(nurse)
    assert "Nothing was changed." in text_of(pages.get(submit(pages, page).url))
    assert (PollAnswer.objects.count(), StatusReport.objects.count()) == (1, 1)


def test_a_cleared_field_is_taken_back_but_not_the_last_one(poll, page, hospital, nurse):
    answer(poll, hospital, {"q1": 3, "q4": "Blankets"}, comment="CT is down")
    submit(pages_as(nurse), page, q1="", comment="")
    assert (standing(poll).values, standing(poll).comment) == ({"q4": "Blankets"}, "")
    assert "Answer at least one question." in text_of(submit(pages_as(nurse), page, q4=""))


def test_an_answer_that_waited_offline_keeps_its_time(poll, page, nurse, clock):
    clock(at("10:30"))
    submit(pages_as(nurse), page, mci_red="2", typed_seconds_ago="1200")
    assert standing(poll).observed_at == StatusReport.objects.get().observed_at == at("10:10")


def test_a_figure_kept_from_a_fast_clock_is_as_old_as_the_poll(poll, page, hospital, nurse, clock):
    clock(at("16:05"))
    answer(poll, hospital, {"q1": 3})
    clock(at("10:30"))
    submit(pages_as(nurse), page, q2="Yes")
    assert standing(poll).values == {"q1": 3, "q2": True}
    assert standing(poll).observed_at == at("10:05")
