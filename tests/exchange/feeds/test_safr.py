import csv
import json

import pytest

from bscet.rules.units import BED_TYPES
from bscet.services.opening import open_unit
from tests.bscet.counting import as_server, count, holds, plan_units
from tests.cast import OVERRUN, QUIET, api_as, at, change_facility, report, shared_file
from tests.exchange.feeds.reading import F, broken, resource, safr


@pytest.fixture
def api(nurse):
    return api_as(nurse)


def counts(api):
    """By the name that the guide gives to each group's LOINC code."""
    with shared_file("standards/us-safr/bed-capacity-elements.csv").open(encoding="utf-8") as file:
        names = {row["loinc"]: row["element"] for row in csv.DictReader(file)}
    found = {}
    for group in resource(safr(api), "MeasureReport")["group"]:
        [coding], [population] = group["code"]["coding"], group["population"]
        assert coding["system"] == "http://loinc.org"
        assert group["id"] == f"{names[coding['code']]}-bed-capacity-group"
        found[names[coding["code"]]] = population["count"]
    return found


def pairs(**beds):
    return {
        name + kind: number
        for name, both in beds.items()
        for kind, number in zip(("Occupied", "Unoccupied"), both, strict=True)
    }


def counted(hospital, **patients):
    for bed_type, occupied in patients.items():
        plan_units(hospital, bed_type, bed_type=bed_type, baseline=20)
        count(hospital, bed_type, occupied)


def test_a_bundle_meets_the_profiles(api, hospital, clock):
    change_facility(hospital, nhsn_id="12345", city="Ely")
    report(hospital, observed_at=at("10:02"))
    clock(at("11:00"))
    holds(hospital, isolation_available=0)
    clock(at("12:00"))
    bundle = safr(api)
    assert broken(bundle) == set()
    organization, location, measured = bundle["entry"]
    assert bundle["type"] == "collection"
    assert bundle["meta"]["profile"][0].endswith("/us-safr-measurereport-bundle")
    nhsn = {"system": "https://www.cdc.gov/nhsn/OrgID", "value": "12345"}
    assert resource(bundle, "Organization")["identifier"] == [nhsn]
    assert resource(bundle, "Location")["address"] == {"city": "Ely"}
    found = measured["resource"]
    assert (found["status"], found["type"]) == ("complete", "individual")
    assert found["subject"]["reference"] == location["fullUrl"]
    assert found["reporter"]["reference"] == organization["fullUrl"]
    start, end = "2027-01-12T10:02:00-05:00", "2027-01-12T11:00:00-05:00"
    assert (found["period"], found["date"]) == ({"start": start, "end": end}, end)
    assert {group["extension"][0]["valueDateTime"] for group in found["group"]} == {start, end}
    clock(at("12:30"))
    assert safr(api)["entry"] == bundle["entry"]


def test_the_invariants_pass_the_guides_example_and_catch_faults():
    path = shared_file("standards/us-safr/Bundle-HospitalBedCapacityReportBundle.json")
    example = json.loads(path.read_bytes())
    found = resource(example, "MeasureReport")
    del found["group"][2:]
    assert broken(example) == set()
    found["measure"], found["subject"] = "urn:unversioned", {"reference": "urn:uuid:0"}
    del found["group"][0]["population"][0]["count"]
    assert broken(example) == {"deqm-0", "deqm-8", "bundle-contain-all-references"}


def test_without_an_nhsn_id_it_is_marked_unknown_and_no_profile_is_claimed(api, hospital, settings):
    settings.SAFR_MEASURE_URL = "https://example.org/Measure/beds|2"
    report(hospital)
    bundle = safr(api)
    organization = resource(bundle, "Organization")
    [identifier] = organization["identifier"]
    assert "value" not in identifier
    assert identifier["_value"]["extension"][0]["valueCode"] == "unknown"
    assert "meta" not in bundle and "meta" not in organization
    assert resource(bundle, "MeasureReport")["measure"] == settings.SAFR_MEASURE_URL


def test_a_worksheet_gives_no_total_and_no_negative_count(api, hospital):
    report(hospital, OVERRUN._replace(icu_occupied=23))
    beds = pairs(AdultICU=(23, 0), AdultMTMS=(195, 5))
    assert counts(api) == beds | {"TotalEDAdmittedCensus": 10}


def test_what_a_worksheet_left_out_is_left_out(api, hospital):
    report(hospital, QUIET._replace(icu_beds=None, medsurg_occupied=None, ed_boarding=None))
    assert counts(api) == {"AdultICUOccupied": 12}


def test_a_census_gives_each_type_and_the_totals(api, hospital):
    counted(hospital, medsurg=1, adult_icu=2, peds=3, peds_icu=4, nicu=5, obstetric=6)
    counted(hospital, psych=7, rehab=8)
    holds(hospital, ed_holds=9, isolation_available=0)
    assert counts(api) == {"TotalEDAdmittedCensus": 9, "NegativePressureUnoccupied": 0} | pairs(
        AllBeds=(36, 124),
        AdultTotal=(3, 37),
        AdultICU=(2, 18),
        AdultNonICU=(1, 19),
        AdultMTMS=(1, 19),
        PedsTotal=(7, 33),
        PedsICU=(4, 16),
        PedsNonICU=(3, 17),
        PedsMTMS=(3, 17),
        NICUTotal=(5, 15),
        OB=(6, 14),
    )


def test_beds_of_no_stated_age_leave_the_adult_and_child_totals_unknown(api, hospital):
    counted(hospital, **dict.fromkeys(BED_TYPES, 1))
    found = counts(api)
    assert found.items() >= pairs(AllBeds=(10, 190), Burn=(1, 19)).items()
    assert not [name for name in found if name.startswith(("AdultTotal", "PedsTotal", "AdultNon"))]


def test_only_open_unblocked_beds_are_unoccupied(api, hospital):
    plan_units(hospital, "East", "West", additional=6, bed_type="adult_icu")
    plan_units(hospital, "PACU", "Clinic", tier=2, bed_type="adult_icu")
    count(hospital, "East", 17)
    count(hospital, "West", 9, blocked=4, additional_open=2, discharges=3)
    assert counts(api) == pairs(AdultICU=(26, 3))
    count(hospital, "Clinic", 1)
    open_unit(unit="PACU", census={"occupied": 4}, **as_server(hospital))
    assert counts(api) == pairs(AdultICU=(31, 13))


def test_a_partly_counted_or_stale_type_is_in_no_count(api, hospital, clock):
    counted(hospital, adult_icu=2)
    plan_units(hospital, "East", "West")
    count(hospital, "East", 5)
    assert counts(api) == pairs(AdultICU=(2, 18))
    clock(at("17:00"))
    count(hospital, "East", 5)
    count(hospital, "West", 6)
    assert counts(api)["AllBedsOccupied"] == 13
    clock(at("18:06"))
    assert counts(api) == pairs(AdultMTMS=(11, 17), AdultNonICU=(11, 17))


def test_the_newer_of_census_and_worksheet_wins_and_totals_follow(api, hospital, clock):
    counted(hospital, medsurg=1, adult_icu=2)
    holds(hospital, ed_holds=9)
    clock(at("10:10"))
    report(hospital, period="extra")
    clock(at("10:15"))
    count(hospital, "adult_icu", 3)
    expected = pairs(AdultMTMS=(150, 50), AdultICU=(3, 17), AllBeds=(153, 67))
    assert counts(api).items() >= (expected | {"TotalEDAdmittedCensus": 1}).items()


def test_a_worksheet_does_not_come_back_when_the_census_after_it_goes_stale(api, hospital, clock):
    clock(at("16:05"))
    report(hospital, period="pm")
    clock(at("17:00"))
    counted(hospital, adult_icu=20)
    holds(hospital, ed_holds=9)
    assert counts(api).items() >= pairs(AdultICU=(20, 0)).items()
    clock(at("01:05", "2027-01-13"))
    assert counts(api) == pairs(AdultMTMS=(150, 50))


def test_a_census_does_not_come_back_when_the_worksheet_after_it_goes_stale(api, hospital, clock):
    counted(hospital, adult_icu=2, peds_icu=3)
    holds(hospital, ed_holds=9)
    clock(at("11:00"))
    report(hospital, observed_at=at("11:00"))
    clock(at("18:00"))
    assert counts(api) == pairs(PedsICU=(3, 17))


def test_a_census_of_only_some_units_leaves_the_worksheet_standing(api, hospital, clock):
    report(hospital)
    clock(at("11:00"))
    plan_units(hospital, "East", "West")
    count(hospital, "East", 5)
    assert counts(api)["AdultMTMSOccupied"] == 150


def test_a_plan_that_lacks_beds_of_an_old_worksheet_is_no_total(api, hospital, clock):
    report(hospital)
    clock(at("17:00"))
    counted(hospital, medsurg=1)
    assert counts(api) == pairs(AdultMTMS=(1, 19), AdultNonICU=(1, 19))


def test_with_no_current_figure_there_is_no_bundle(api, hospital, clock):
    assert api.get(F + "safr.json").status_code == 409
    report(hospital)
    holds(hospital, ed_holds=9, isolation_available=1)
    clock(at("18:06"))
    answer = api.get(F + "safr.json", headers={"Accept": "application/fhir+json"})
    assert answer.status_code == 409
    assert "no current bed count" in answer.json()["detail"]
