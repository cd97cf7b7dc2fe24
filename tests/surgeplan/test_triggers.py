import pytest
from django.utils import timezone

from bscet.services.census import CensusEntry, record_censuses
from facilities.access import Actor
from hospital.surge.triggers import triggers_of
from surgeplan.models import Activation
from surgeplan.services.plan import change_settings
from tests.alerts.telling import heard
from tests.bscet.example import load_example
from tests.cast import QUIET, api_as, at, cases, change_facility, make_person, pages_as, report
from tests.reading import submit, text_of
from tests.surgeplan.activating import API, set_level, status, sweep, url

PATIENTS = sum(int(row["occupied"]) for row in cases("bscet-census.csv"))
IN_2L = 38
RECOMMENDED = "Level {} of the surge plan is recommended".format


def count(facility, unit, occupied):
    counts = [CensusEntry(unit, {"occupied": occupied})]
    record_censuses(actor=Actor.operator(), facility=facility, counts=counts, now=timezone.now())
    sweep()


def by_census(facility):
    facility.refresh_from_db()
    return triggers_of(facility, timezone.now())[2:]


def met(facility):
    return [trigger.met for trigger in by_census(facility)]


@pytest.fixture
def full(hospital):
    """The example hospital, with exactly as many patients as licensed beds."""
    load_example(hospital)
    return change_facility(hospital, licensed_beds=PATIENTS)


@pytest.mark.parametrize("delay", ["triage", "turnaround"])
def test_31_minutes_recommends_level_one_and_30_does_not(nurse, supervisor, delay):
    pages, api = pages_as(nurse), api_as(nurse)
    submit(pages, url("record_delays"), **{delay: "30"})
    sweep()
    assert "is recommended" not in text_of(pages.get(url("surge")))
    assert heard(supervisor, "trigger") == []

    for minutes in (31, 50):
        assert api.post(API + "delays/", {delay: minutes}, format="json").status_code == 201
        sweep()
        assert f"{minutes} minutes" in text_of(pages.get(url("surge")))

    assert "Level I is recommended" in text_of(pages.get(url("surge")))
    assert heard(supervisor, "trigger") == [RECOMMENDED("I")]
    assert heard(nurse, "trigger") == []
    assert status(api)["surge_level"] is None
    assert not Activation.objects.exists()


def test_a_delay_lapses_after_two_hours_and_a_new_one_alerts_again(hospital, supervisor, clock):
    api = api_as(supervisor)
    api.post(API + "delays/", {"triage": 45}, format="json")
    sweep()
    assert triggers_of(hospital, at("12:05"))[0].met is True
    clock(at("12:06"))
    sweep()
    assert triggers_of(hospital, at("12:06"))[0].met is None

    api.post(API + "delays/", {"triage": 45}, format="json")
    sweep()

    assert heard(supervisor, "trigger") == [RECOMMENDED("I")] * 2


def test_a_backdated_delay_does_not_replace_a_newer_one(hospital, nurse):
    api = api_as(nurse)
    api.post(API + "delays/", {"triage": 45}, format="json")
    api.post(API + "delays/", {"triage": 5, "observed_at": at("09:50").isoformat()}, format="json")

    assert triggers_of(hospital, timezone.now())[0].figures == "45 minutes"


def test_one_more_than_licensed_beds_recommends_level_two(full, supervisor):
    sweep()
    assert (met(full), heard(supervisor, "trigger")) == ([False, False], [])

    count(full, "2L", IN_2L + 1)
    count(full, "2L", IN_2L + 2)

    page = text_of(pages_as(supervisor).get(url("surge")))
    assert "Level II is recommended" in page
    assert f"{PATIENTS + 2} patients by the census, {PATIENTS} licensed beds" in page
    assert heard(supervisor, "trigger") == [RECOMMENDED("II")]
    assert not Activation.objects.exists()


@pytest.mark.parametrize(("own", "surge_beds"), [(None, 319), (10, 10), (0, 0)])
def test_level_three_is_above_licensed_plus_surge_beds(full, supervisor, own, surge_beds):
    officer = make_person("officer", "health_officer", full.region)
    values = {"surge_beds": own}
    change_settings(actor=Actor.operator(), facility=full, values=values, now=timezone.now())
    count(full, "2L", IN_2L + surge_beds)
    assert (met(full)[1], heard(officer, "trigger")) == (False, [])

    count(full, "2L", IN_2L + surge_beds + 1)

    assert by_census(full)[1].figures.endswith(f"{PATIENTS} licensed and {surge_beds} surge beds")
    assert heard(officer, "trigger") == heard(supervisor, "trigger")[-1:] == [RECOMMENDED("III")]


def test_missing_figures_cannot_tell(hospital, nurse):
    assert text_of(pages_as(nurse).get(url("surge"))).count("Cannot tell") == 4

    load_example(hospital)

    assert met(hospital) == [None, None]
    assert by_census(hospital)[0].figures == "Licensed beds are not in the settings"


def test_part_of_a_census_shows_only_that_a_limit_is_passed(full, clock):
    clock(at("18:06"))
    assert met(full) == [None, None]
    count(full, "2L", 40)
    assert met(full) == [None, None]
    assert by_census(full)[0].figures.startswith("At least 40 patients in 1 of 21 units")

    count(full, "2L", PATIENTS + 1)

    assert met(full) == [True, None]


def test_a_worksheet_shows_only_that_a_limit_is_passed(hospital, clock):
    report(change_facility(hospital, licensed_beds=162))
    assert met(hospital) == [None, None]
    change_facility(hospital, licensed_beds=161)
    assert met(hospital) == [True, None]

    clock(at("12:00", "2027-01-13"))

    assert met(hospital) == [None, None]


def test_a_worksheet_with_no_inpatients_given_is_not_a_count_of_none(hospital):
    counts = QUIET._replace(medsurg_occupied=None, icu_occupied=None, icu_intubated=None)
    report(change_facility(hospital, licensed_beds=100), counts)

    assert by_census(hospital)[0].figures == "There is no fresh census"


def test_an_older_census_does_not_hide_a_worksheet_above_the_limit(full, supervisor, clock):
    clock(at("11:00"))
    report(full, QUIET._replace(medsurg_beds=PATIENTS, medsurg_occupied=PATIENTS), "extra")
    sweep()

    assert met(full) == [True, None]
    assert heard(supervisor, "trigger") == [RECOMMENDED("II")]


def test_a_whole_census_replaces_an_older_worksheet(hospital, clock):
    report(hospital, QUIET._replace(medsurg_beds=PATIENTS, medsurg_occupied=PATIENTS))
    clock(at("11:00"))
    load_example(hospital)

    assert met(change_facility(hospital, licensed_beds=PATIENTS)) == [False, False]


@pytest.mark.parametrize(("drill", "alerts"), [(False, []), (True, [RECOMMENDED("I")])])
def test_only_a_real_level_makes_the_alert_needless(hospital, supervisor, drill, alerts):
    set_level(hospital, 1, drill=drill)
    api_as(supervisor).post(API + "delays/", {"triage": 45}, format="json")
    sweep()

    assert heard(supervisor, "trigger") == alerts


def test_impossible_delays_are_refused(hospital, nurse):
    api, pages = api_as(nurse), pages_as(nurse)
    for odd in (-1, 1.5, "soon", 100_000, None, True, [], {}, "\0"):
        assert api.post(API + "delays/", {"triage": odd}, format="json").status_code == 400
        assert pages.post(url("record_delays"), {"triage": str(odd)}).status_code == 200

    assert api.get(API + "delays/").json()["results"] == []
