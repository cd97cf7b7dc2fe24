"""Staffing ratios that were adjusted for an incident, when it is stood down."""

import pytest

from bscet.models import Service
from bscet.queries import adjusted_services
from tests.bscet.example import load_example
from tests.cast import pages_as
from tests.reading import fields_of, submit, text_of
from tests.surgeplan.activating import set_level, url

PROMPT = "staffing ratios are still adjusted"


@pytest.fixture
def adjusted(hospital):
    service = load_example(hospital)["2L"].service
    Service.objects.filter(pk=service.pk).update(incident_patients_per_rn=12)
    return service


def test_standing_down_offers_the_plans_ratios_until_they_are_restored(
    hospital, supervisor, nurse, adjusted
):
    pages, activation = pages_as(supervisor), set_level(hospital, 2)
    report = url("after_action", activation.pk)

    def prompts():
        shown = (report, url("surge"), url("incident", activation.pk))
        return [f"{PROMPT} for {adjusted}." in text_of(pages.get(page)) for page in shown]

    assert prompts() == [False] * 3
    assert submit(pages, url("change_level"), level="0", reason="Calm").url == report
    assert prompts() == [True] * 3
    assert "Tell the bed manager." in text_of(pages_as(nurse).get(report))
    said = f"Patients per RN: 12 now, {adjusted.patients_per_rn} in the plan."
    assert said in text_of(pages.get(url("restore_ratios")))

    submit(pages, url("restore_ratios"))

    assert (adjusted_services(hospital), prompts()) == ([], [False] * 3)


def test_ending_a_drill_does_not_offer_to_change_real_ratios(hospital, supervisor, adjusted):
    for level in 1, 0:
        set_level(hospital, level)
        drill = set_level(hospital, level, drill=True)
    assert PROMPT not in text_of(pages_as(supervisor).get(url("after_action", drill.pk)))


def test_ratios_are_not_restored_unasked_once_a_new_incident_begins(hospital, supervisor, adjusted):
    pages = pages_as(supervisor)
    opened = fields_of(pages.get(url("restore_ratios")))
    set_level(hospital, 1)

    asked = pages.post(url("restore_ratios"), opened)

    assert "Surge level Was: No level Now: Level I" in text_of(asked)
    assert adjusted_services(hospital) == [adjusted]
