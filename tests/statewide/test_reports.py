import json

import pytest

from statewide.models import StatusReport
from statewide.rules.terms import BEDS, ELEMENTS, MCI
from tests.cast import api_as, at, at_once
from tests.statewide.acting import API, NORMAL, choose, current, post, say, standing


def send(api, **body):
    return post(api, "status-reports", **body)


def test_every_value_of_every_element_is_kept(api):
    needed = {"diversion_services": ["CT"], "facility_comment": "Fire", "emergency_comment": "Fire"}
    for key, element in ELEMENTS.items():
        for value in element.terms:
            extra = {name: needed.get(name) for name in element.companions}
            assert send(api, **{key: value}, **extra).status_code == 201
            assert current(api)["status"][key] == value
    counts = {key: number for number, key in enumerate(BEDS | MCI)}
    send(api, **counts)
    assert counts.items() <= current(api)["status"].items()


def test_what_a_report_leaves_out_keeps_its_value_and_age(api, clock):
    send(api, clinical="level_1")
    clock(at("11:00"))
    send(api, security="lockdown", clinical=None)

    status = current(api)["status"]
    assert (status["clinical"], status["diversion"], status["beds_burn"]) == ("level_1", None, None)
    assert status["observed"] == {
        "clinical": at("10:05").isoformat(),
        "security": at("11:00").isoformat(),
    }


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"diversion": "special"}, "diversion_services"),
        ({"diversion": "special", "diversion_services": [" "]}, "diversion_services"),
        ({"diversion": "special", "diversion_services": "CT"}, "diversion_services"),
        ({"diversion": "special", "diversion_services": ["C\0T"]}, "diversion_services"),
        ({"facility_status": "compromised", "facility_comment": " "}, "facility_comment"),
        ({"facility_status": "closed", "facility_comment": "a\0"}, "facility_comment"),
        ({"emergency_operations": "active"}, "emergency_comment"),
        ({"diversion_comment": "Busy"}, "diversion"),
        ({"diversion": ["full"]}, "diversion"),
        ({"diversion": "full", "diversion_until": "2027-01-12T10:00-05:00"}, "diversion_until"),
        ({"diversion": "full", "diversion_until": "9999-12-31T23:59Z"}, "diversion_until"),
        ({"diversion": "full", "diversion_until": "0001-01-01T00:00Z"}, "diversion_until"),
        ({"diversion": "full", "diversion_until": "2027-01-12T15:00"}, "diversion_until"),
        ({"diversion": "full", "observed_at": "2027-01-12T10:06-05:00"}, "observed_at"),
        ({"diversion": "full", "observed_at": "0001-01-01T00:00Z"}, "observed_at"),
        ({"beds_burn": 10**30}, "beds_burn"),
        ({"beds_burn": True}, "beds_burn"),
        ({"mci_red": {}}, "mci_red"),
        ({"still_correct": [["beds"]]}, "still_correct"),
        ({"still_correct": ["beds"]}, "non_field_errors"),
        ({"divert": "full"}, "divert"),
        ({}, "non_field_errors"),
    ],
)
def test_what_cannot_be_true_is_refused_on_its_field(api, body, field):
    answer = api.post(API + "status-reports/", json.dumps(body), content_type="application/json")
    assert (answer.status_code, list(answer.json())) == (400, [field])
    assert not StatusReport.objects.exists()


def test_going_back_to_normal_clears_what_went_with_it(api):
    send(api, diversion="special", diversion_services=["CT", "ct"], diversion_comment="Down")
    send(api, facility_status="compromised", facility_comment="Leak")
    assert current(api)["ems_services"] == ["CT"]
    send(api, **NORMAL)

    status = current(api)["status"]
    assert (status["diversion_services"], status["diversion_until"]) == ([], None)
    assert (status["diversion_comment"], status["facility_comment"]) == ("", "")


def test_the_status_is_overdue_by_its_oldest_core_element(api, hospital, region, clock):
    say(hospital, **NORMAL)
    clock(at("10:04", "2027-01-13"))
    send(api, clinical="normal", security="normal", diversion_comment="North door")
    assert "status" not in current(api)["overdue"]

    clock(at("10:06", "2027-01-13"))
    assert "status" in current(api)["overdue"]
    assert current(api)["ems_stale"]
    choose(region, status_hours=48)
    assert "status" not in current(api)["overdue"]


def test_still_correct_renews_statuses_and_counts_apart(api, hospital, clock):
    say(hospital, **NORMAL, beds_burn=2, mci_red=3)
    clock(at("11:00", "2027-01-13"))
    send(api, still_correct=["statuses"])
    assert sorted(current(api)["status"]["stale"]) == ["beds_burn", "mci_red"]
    send(api, still_correct=["beds"])

    status = current(api)["status"]
    assert (status["stale"], status["since"]["clinical"]) == (["mci_red"], at("10:05").isoformat())


def test_a_back_dated_report_does_not_undo_a_later_one_and_says_so(api, hospital):
    say(hospital, diversion="full")
    answer = send(api, diversion="open", clinical="level_2", observed_at=at("09:00")).json()

    status = current(api)["status"]
    assert (status["diversion"], status["diversion_until"]) == ("full", at("12:05").isoformat())
    assert status["observed"]["clinical"] == at("09:00").isoformat()
    assert [(w["field"], w["code"]) for w in answer["warnings"]] == [("diversion", "not_newest")]
    history = api.get(API + "status-reports/", {"element": "diversion"}).json()["results"]
    assert [report["diversion"] for report in history] == ["full", "open"]


def test_a_back_dated_change_takes_the_old_statuss_details_with_it(api, hospital, clock):
    say(hospital, diversion="special", diversion_services=["CT"])
    clock(at("11:00"))
    say(hospital, diversion_until=at("15:00"), diversion_services=["Burn"])
    send(api, diversion="open", observed_at=at("10:30"))

    now = current(api)
    assert (now["ems"], now["ems_until"], now["ems_services"]) == ("open", None, [])


@pytest.mark.django_db(transaction=True)
def test_two_programs_reporting_at_once_both_keep_their_change(api, supervisor, hospital):
    other = api_as(supervisor)
    at_once(lambda: send(api, diversion="full"), lambda: send(other, security="lockdown"))
    values = standing(hospital).values
    assert (values["diversion"], values["security"]) == ("full", "lockdown")
