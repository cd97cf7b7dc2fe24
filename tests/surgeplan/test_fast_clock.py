"""Delays and levels that were recorded while the server's clock was six hours fast."""

from django.utils import timezone

from facilities.models import Facility
from hospital.surge.after_action import timeline
from hospital.surge.triggers import triggers_of
from surgeplan.past import PastLevels
from surgeplan.queries import plan_of
from tests.cast import api_as, at
from tests.surgeplan.activating import API, set_level


def test_a_delay_from_the_future_tells_nothing_and_gives_way(hospital, nurse, clock):
    def triage():
        trigger = triggers_of(hospital, timezone.now())[0]
        return trigger.met, trigger.figures

    clock(at("16:05"))
    api_as(nurse).post(API + "delays/", {"triage": 5})
    clock(at("10:05"))
    assert triage() == (None, "Was 5 minutes")
    api_as(nurse).post(API + "delays/", {"triage": 45})
    assert triage() == (True, "45 minutes")
    clock(at("16:06"))
    assert triage() == (None, "Was 45 minutes")


def test_a_level_from_the_future_blocks_no_change(hospital, clock):
    clock(at("16:05"))
    set_level(hospital, 1)
    clock(at("10:05"))
    set_level(hospital, 2)
    clock(at("10:30"))
    activation = set_level(hospital, 0)

    assert (plan_of(hospital).level, plan_of(hospital).level_since) == (0, at("10:30"))
    assert (activation.started_at, activation.ended_at) == (at("10:05"), at("10:30"))
    assert [entry.data["level"] for _, entry in timeline(activation, at("10:30"))] == [1, 2, 0]
    assert PastLevels(Facility.objects.all(), at("17:00")).of(hospital).number == 0
