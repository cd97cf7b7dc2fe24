"""One action makes one message for each person, and a diversion's new end makes one too."""

import pytest

from alerts.models import Delivery, Notice
from alerts.sms import text_message
from hospital.tasks import watch_clock
from tests.alerts.telling import declare, follow, heard, set_status
from tests.cast import at


def evacuate(hospital):
    set_status(hospital, facility_status="evacuating", facility_comment="Fire")


def news(person):
    return [subject for subject in heard(person) if "overdue" not in subject]


@pytest.mark.parametrize("close", [declare, evacuate])
def test_a_closure_is_one_message_whichever_alerts_one_follows(
    hospital, dispatcher, neighbor, close
):
    follow(neighbor, hospital, diversion=1)

    close(hospital)
    watch_clock()

    assert [subject.partition(".")[0] for subject in news(dispatcher)] == ["CRITICAL"]
    assert news(neighbor) == ["closed to ambulances"]


def test_an_evacuation_says_that_ambulances_cannot_come(hospital, dispatcher):
    evacuate(hospital)

    text = text_message(Delivery.objects.filter(person=dispatcher).get(), 160)
    assert "Mercy General: the facility status is evacuating, send no ambulances http" in text


def test_a_diversions_new_end_is_announced_once(hospital, dispatcher):
    for end in "11:00", "11:00", "13:00", "12:00":
        set_status(hospital, diversion="full", diversion_until=at(end))
        watch_clock()

    assert news(dispatcher) == [
        "on full diversion until Jan 12, 2027, 11:00 EST",
        "on full diversion until Jan 12, 2027, 13:00 EST (extended)",
        "on full diversion until Jan 12, 2027, 12:00 EST (shortened)",
    ]
    assert "It was to end Jan 12, 2027, 13:00 EST." in Notice.objects.latest("id").body
