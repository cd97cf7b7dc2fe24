from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from edimpact.models import ImpactScore
from edimpact.rules.scorecard import Figures
from facilities.access import Actor
from facilities.models import JournalEntry
from hospital.services import check_in
from statewide.models import StatusReport
from surge.models import Worksheet
from surge.services import Entry
from tests.cast import QUIET, api_as, at, at_once, report
from tests.reading import fields_of, submit, text_of
from tests.statewide.acting import HOME, NORMAL, current, post, say, standing

FORM = HOME + "check-in/"
NINE = {
    **{"ed_occupied": 38, "ed_boarding": 20, "ed_intubated": 0, "medsurg_occupied": 150},
    **{"icu_occupied": 12, "icu_intubated": 3, "waiting": 21, "critical": 1},
    "ambulances_waiting": 0,
}
CALM = {"ed_beds": 40, "boarders": 0, "waiting": 0, "critical": 0, "ambulances_waiting": 0}


@pytest.fixture(autouse=True)
def _yesterday(hospital, clock):
    clock(at("16:05", "2027-01-11"))
    report(hospital, QUIET, "pm", date=date(2027, 1, 11))
    say(hospital, **NORMAL, beds_burn=2)
    clock(at("10:05"))


def stored():
    return [model.objects.count() for model in (Worksheet, ImpactScore, StatusReport)]


def test_a_usual_day_is_nine_numbers_and_one_submit(pages, api, hospital):
    assert len(NINE) == 9
    assert submit(pages, FORM, **NINE).url == HOME

    now = current(api)
    impact = now["ed_impact"]
    assert (impact["ed_beds"], impact["boarders"], impact["status"]) == (40, 20, "moderate")
    assert (now["worksheet"]["period"], now["overdue"]) == ("am", [])
    assert standing(hospital).confirmed_at == at("10:05")
    assert standing(hospital).held["beds_burn"].observed_at == at("16:05", "2027-01-11")


def test_shared_figures_can_be_split_and_staffed_beds_stay_so(pages, api):
    submit(pages, FORM, **NINE, ed_beds=30, boarders=22)
    now, again = current(api), fields_of(pages.get(FORM))

    assert (now["worksheet"]["ed_spaces"], now["worksheet"]["ed_boarding"]) == (40, 20)
    assert (now["ed_impact"]["ed_beds"], now["ed_impact"]["boarders"]) == (30, 22)
    assert (again["ed_beds"], again["boarders"]) == ("30", "")


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"ed_boarding": ""}, "ed_boarding"),
        ({"waiting": "9" * 5000}, "waiting"),
        ({"boarders": "\0"}, "boarders"),
        ({"diversion": "special"}, "diversion_services"),
        ({"facility_status": "compromised"}, "facility_comment"),
        ({"observed_at": "11:00"}, "observed_at"),
    ],
)
def test_an_error_in_any_part_saves_nothing_and_keeps_what_was_typed(pages, changes, field):
    page = submit(pages, FORM, **NINE | changes)
    assert [name for form in page.context["check_in"].parts for name in form.errors] == [field]
    assert fields_of(page)["medsurg_occupied"] == "150"
    assert stored() == [1, 0, 1]


@pytest.mark.parametrize(
    "changes", [{"date": "9999-12-31"}, {"date": "0001-01-01"}, {"period": "\0"}, {"seen": "x"}]
)
def test_a_garbled_hidden_field_saves_nothing(pages, changes):
    assert "Nothing is saved yet" in text_of(submit(pages, FORM, **NINE | changes))
    assert stored() == [1, 0, 1]


def test_a_refusal_of_the_last_part_takes_back_the_others(hospital):
    entries = JournalEntry.objects.count()
    with pytest.raises(ValidationError):
        check_in(
            actor=Actor.operator(),
            entry=Entry(hospital, "am", QUIET),
            figures=Figures(**CALM),
            changes={"diversion": "special"},
            now=timezone.now(),
        )
    assert (stored(), JournalEntry.objects.count()) == ([1, 0, 1], entries)


def test_a_contradiction_is_pointed_out_and_saved_as_given(pages, api):
    asked = submit(pages, FORM, **NINE, facility_status="closed", facility_comment="Flood")
    assert "closed, but diversion says open" in text_of(asked)
    assert stored() == [1, 0, 1]

    pages.post(FORM, fields_of(asked))
    assert (current(api)["ems"], current(api)["status"]["diversion"]) == ("closed", "open")


def test_an_expired_diversion_needs_an_answer(pages, hospital, clock):
    clock(at("07:00"))
    say(hospital, diversion="full")
    clock(at("10:05"))
    assert list(submit(pages, FORM, **NINE).context["check_in"].status.errors) == ["diversion"]
    submit(pages, FORM, **NINE, diversion="full")
    assert standing(hospital).value("diversion_until") == at("12:05")


def test_a_check_in_is_saved_though_every_status_changed_while_it_was_open(pages, hospital):
    fields = fields_of(pages.get(FORM)) | NINE
    changed = {"diversion": "full", "clinical": "level_2", "facility_status": "compromised"}
    say(hospital, **changed, facility_comment="Leak")
    saved = text_of(pages.post(FORM, fields, follow=True))

    assert "Saved the AM worksheet" in saved
    assert "“Facility” changed after you opened the page" in saved
    assert changed.items() <= standing(hospital).values.items()


@pytest.mark.django_db(transaction=True)
def test_a_check_in_and_a_diversion_at_once_both_stand(pages, supervisor, hospital):
    fields, other = fields_of(pages.get(FORM)) | NINE | {"clinical": "level_1"}, api_as(supervisor)
    at_once(
        lambda: pages.post(FORM, fields), lambda: post(other, "status-reports", diversion="full")
    )
    values = standing(hospital).values
    assert (values["diversion"], values["clinical"], stored()) == ("full", "level_1", [2, 1, 3])


def test_a_late_score_that_would_not_reach_the_board_says_so(pages, api, clock):
    post(api, "ed-impact", **CALM)
    clock(at("11:25"))
    asked = submit(pages, FORM, **NINE)
    assert "score is dated 10:00 EST, so the board will keep that of 10:05 EST" in text_of(asked)

    pages.post(FORM, fields_of(asked) | {"just_now": "on"})
    assert current(api)["ed_impact"]["status"] == "moderate"


def test_a_score_in_time_for_its_collection_is_dated_now(pages, api, clock):
    post(api, "ed-impact", **CALM)
    clock(at("10:10"))
    assert submit(pages, FORM, **NINE).url == HOME
    assert current(api)["ed_impact"]["observed_at"] == at("10:10").isoformat()
