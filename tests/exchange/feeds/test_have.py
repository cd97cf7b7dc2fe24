from functools import partial

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from edimpact.services.disasters import declare_disaster, end_disaster
from statewide.rules.terms import ELEMENTS
from tests.bscet.counting import as_server, count, plan_units
from tests.cast import api_as, at, change_facility, make_facility
from tests.exchange.feeds.reading import F, assert_feeds_conform, code_of, have, texts
from tests.statewide.acting import NORMAL, choose, say

R = "/api/v1/regions/harbor/"
TEN_FIVE = "2027-01-12T10:05:00-05:00"
TOMORROW = at("11:00", "2027-01-13")
# For each of an element's values, in the order of the terms.
CODED = {
    "diversion": ("EMSTrafficStatus", "Normal Advisory Closed"),
    "clinical": ("ClinicalStatus", "Normal Normal Normal Full"),
    "facility_status": ("FacilityStatus", "Normal Compromised Evacuating Closed"),
    "security": ("SecurityStatus", "Normal Elevated RestrictedAccess Lockdown Quarantine"),
    "emergency_operations": ("HospitalEOCPlan", "Inactive Active"),
    "eoc": ("HospitalEOCStatus", "Inactive Active"),
    "decon": ("DeconCapacityStatus", "Inactive Open Full Exceeded"),
    "morgue": ("MorgueCapacityStatus", "Open Full Exceeded"),
    "staffing": ("Staffing", "Adequate Insufficient"),
    "facility_supplies": ("FacilityOperations", "Adequate Insufficient"),
    "clinical_supplies": ("ClinicalOperations", "Adequate Insufficient"),
}


@pytest.fixture
def api(dispatcher, hospital):
    return api_as(dispatcher)


def beds(root):
    return {
        texts(each, "BedType")[0]: texts(each, "Capacity/*")
        for each in root.iterfind(".//{*}BedCapacity")
    }


def test_every_status_value_is_coded(api, hospital):
    for key, element in ELEMENTS.items():
        tag, words = CODED[key]
        for value, word in zip(element.terms, words.split(), strict=True):
            more = {name: "Why" for name in element.companions if name.endswith("comment")}
            if value == "special":
                more["diversion_services"] = ["CT"]
            say(hospital, **{key: value}, **(more if value != element.normal else {}))
            assert texts(have(api), tag) == [word], (key, value)


def test_a_clinical_level_is_named(api, hospital):
    say(hospital, clinical="level_2")
    assert texts(have(api), "CommentText") == [f"Clinical: Level 2, as of {TEN_FIVE}."]


def test_counts_keep_their_types_and_zero_is_a_count(api, hospital):
    say(hospital, beds_adult_icu=0, beds_medsurg=1, beds_psych=2, beds_burn=3, beds_peds=4)
    say(hospital, beds_peds_icu=5, beds_isolation=6, beds_negative_pressure=7)
    say(hospital, mci_red=0, mci_yellow=8, mci_green=9, mci_black=10)
    root = have(api)
    free = ["MedicalSurgical", "AdultPsychiatric", "Burn", "Pediatrics", "PediatricICU"]
    free += ["OtherIsolation", "NegativeFlowIsolation"]
    assert beds(root) == {"AdultICU": ["NotAvailable", "0"]} | {
        name: ["Vacant/Available", str(number)] for number, name in enumerate(free, 1)
    }
    assert texts(root, "TriageCode/*") == ["Red", "0", "Yellow", "8", "Green", "9", "Black", "10"]


def test_a_hospital_that_never_reported_has_no_status(api, clock):
    clock(TOMORROW)
    [[organization, updated]] = have(api)
    assert texts(organization, "CommentText") == ["No status has been reported."]
    assert updated.text == TEN_FIVE


def test_the_time_is_the_newest_reports_own(api, hospital, clock):
    say(hospital, **NORMAL)
    clock(at("11:00"))
    say(hospital, beds_burn=1)
    clock(at("15:00"))
    assert texts(have(api), "LastUpdateTime") == ["2027-01-12T11:00:00-05:00"]


def test_stale_values_are_told_and_not_coded(api, hospital, clock):
    say(hospital, **NORMAL, beds_burn=3, mci_red=2, staffing="adequate")
    clock(TOMORROW)
    say(hospital, security="normal")
    root = have(api)
    assert beds(root) == {"Burn": []}
    for tag in "ClinicalStatus", "FacilityStatus", "EMSCapacity", "Staffing":
        assert texts(root, tag) == []
    assert f"Stale. Burn: 3, as of {TEN_FIVE}." in texts(root, "CommentText")
    assert texts(root, "SecurityStatus") == ["Normal"]
    assert texts(root, "EMSTraffic/*")[:2] == ["Normal", "Stale"]
    assert texts(root, "LastUpdateTime") == [TEN_FIVE]


def test_an_expired_diversion_is_marked_until_the_region_reopens_it(api, hospital, clock):
    say(hospital, diversion="special", diversion_services=["CT", "Burn"], diversion_comment="Down")
    before = api.get(R + "have.xml")["ETag"]
    assert api.get(R + "have.xml", headers={"If-None-Match": before}).status_code == 304
    assert texts(have(api), "EMSTrafficReason") == ["CT, Burn; Down"]
    clock(at("12:06"))
    assert api.get(R + "have.xml", headers={"If-None-Match": before}).status_code == 200
    say(hospital, beds_burn=1)
    assert texts(have(api), "EMSTraffic/*") == [
        "Advisory",
        "Expired and unconfirmed; CT, Burn; Down",
        f"Special diversion, as of {TEN_FIVE}. Expired 2027-01-12T12:05:00-05:00. "
        "Call to confirm. Down",
    ]
    assert texts(have(api), "LastUpdateTime") == [TEN_FIVE]
    choose(hospital.region, reopen_diversions=True)
    assert texts(have(api), "EMSTrafficStatus") == ["Normal"]


def test_a_closure_overrides_an_open_diversion_however_old(api, hospital, next_door, clock):
    say(hospital, diversion="open", facility_status="evacuating", facility_comment="Fire")
    say(next_door, diversion="open")
    declare_disaster(cause="Flood", **as_server(next_door))
    clock(TOMORROW)
    root = have(api, R)
    assert texts(root, "EMSTrafficStatus") == ["Closed", "Closed"]
    reasons = ["Stale; Facility evacuating: Fire", "Internal disaster: Flood"]
    assert texts(root, "EMSTrafficReason") == reasons
    assert texts(root, "FacilityStatus") == ["Evacuating"]


def test_a_closed_hospital_offers_no_bed_and_takes_no_casualty(api, hospital):
    say(hospital, **NORMAL, beds_burn=2, mci_red=5)
    say(hospital, facility_status="evacuating", facility_comment="Fire")
    root = have(api)
    assert beds(root) == {"Burn": ["NotAvailable", "0"]}
    assert texts(root, "TriageCode/*") == ["Red", "0"]
    assert texts(root, "BedCapacity/CommentText") == [
        f"Burn: 2, as of {TEN_FIVE}. The hospital is closed to ambulances."
    ]
    say(hospital, facility_status="normal")
    root = have(api)
    assert beds(root) == {"Burn": ["Vacant/Available", "2"]}
    assert texts(root, "TriageCode/*") == ["Red", "5"]


def test_the_end_of_a_disaster_is_newer_than_its_start(api, hospital, clock):
    say(hospital, **NORMAL)
    for hour, act, traffic in (
        ("11:00", partial(declare_disaster, cause="Flood"), "Closed"),
        ("12:00", end_disaster, "Normal"),
        ("13:00", partial(declare_disaster, cause="Fire"), "Closed"),
        ("14:00", end_disaster, "Normal"),
    ):
        clock(at(hour))
        act(**as_server(hospital))
        root = have(api)
        assert texts(root, "EMSTrafficStatus") == [traffic]
        assert texts(root, "LastUpdateTime") == [f"2027-01-12T{hour}:00-05:00"]


def test_a_census_gives_a_count_only_when_whole(api, hospital):
    plan_units(hospital, "East", "West")
    count(hospital, "East", 14)
    assert beds(have(api)) == {"MedicalSurgical": []}
    assert "at least 0" in texts(have(api), "BedCapacity/CommentText")[0]
    count(hospital, "West", 9, blocked=1)
    assert beds(have(api)) == {"MedicalSurgical": ["Vacant/Available", "4"]}


def test_a_count_that_a_census_replaced_is_not_current_again_later(api, hospital, clock):
    plan_units(hospital, "East", bed_type="adult_icu")
    say(hospital, beds_adult_icu=5)
    clock(at("11:00"))
    count(hospital, "East", 14)
    assert beds(have(api)) == {"AdultICU": ["NotAvailable", "0"]}
    clock(at("19:05"))
    assert beds(have(api)) == {"AdultICU": []}
    summary = api.get(R + "status/").json()["summary"]
    assert summary["available_beds"]["beds_adult_icu"] == {
        "available": None,
        "facilities": 0,
        "in_part": 0,
    }


def test_any_text_stays_text(api, hospital):
    name = '<b>&amp; ]]> "Hôtel" 🚑\ufffe'
    place = {"address": "1 <A> St", "city": "Ely", "state": "NY", "zip": "10001"}
    change_facility(hospital, name=name, latitude=0.0, longitude=-73.5, **place)
    make_facility('<&"\uffff', "Odd", hospital.region)
    said = f"{name}\x01\x08\x1b end"
    say(hospital, diversion="special", diversion_services=[name], diversion_comment=said)
    say(hospital, facility_status="compromised", facility_comment=said)
    say(hospital, emergency_operations="active", emergency_comment=said)
    root, kept = have(api), name.replace("\ufffe", "\ufffd")
    assert texts(root, "OrganisationName/NameElement") == [kept]
    assert texts(root, "Address/*/*") == ["NY", "Ely", "1 <A> St", "10001"]
    assert texts(root, "pos") == ["0.0 -73.5"]
    ending = f"{kept}\ufffd\ufffd\ufffd end"
    assert [each.endswith(ending) for each in texts(root, "CommentText")] == [True] * 3
    assert {code_of(entry) for entry in have(api, R)} == {"0042", '<&"\ufffd'}


def test_a_region_lists_its_active_hospitals_in_the_same_few_queries(api, hospital, far_away):
    def queries():
        with CaptureQueriesContext(connection) as made:
            api.get(R + "have.xml")
        return len(made)

    say(hospital, **NORMAL)
    few = queries()
    for code in "123":
        say(make_facility(code, code, hospital.region), **NORMAL, beds_burn=1)
    change_facility(hospital, active=False)
    assert queries() == few
    assert [code_of(entry) for entry in have(api, R)] == ["1", "2", "3"]


def test_an_empty_region_says_so(dispatcher):
    answer = api_as(dispatcher).get(R + "have.xml", headers={"Accept": "application/xml"})
    assert answer.status_code == 409
    assert "no active facility" in answer.json()["detail"]


def test_each_usual_accept_header_is_answered(records, coordinator):
    api = api_as(coordinator)
    for route, accept, given in (
        ("have.xml", "*/*", "application/xml"),
        ("have.xml", "text/xml", "text/xml"),
        ("have.xml", "application/json", "application/xml"),
        ("safr.json", "application/fhir+json; fhirVersion=4.0", "application/fhir+json"),
        ("safr.json", "application/json", "application/json"),
    ):
        answer = api.get(F + route, headers={"Accept": accept})
        assert (answer.status_code, answer["Content-Type"]) == (200, f"{given}; charset=utf-8")


def test_the_feeds_agree_with_the_status(records, next_door, coordinator):
    assert assert_feeds_conform(api_as(coordinator), "harbor") == 1
