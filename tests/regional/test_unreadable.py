"""One hospital's damaged record shows as that, and hides no other hospital."""

import pytest

from bscet.models import BedPlan
from edimpact.models import CurrentEd
from facilities.models import Facility
from statewide.models import CurrentStatus, StatusReport
from tests.bscet.counting import count, plan_units
from tests.cast import api_as, at, pages_as, report
from tests.reading import text_of
from tests.regional.placing.asking import say, specialty, verdict

WHEN = at("10:05").isoformat()
DAMAGE = {
    "no elements": (CurrentStatus, {"elements": {"diversion": []}}),
    "unknown term": (CurrentStatus, {"elements": {"diversion": ["maybe", WHEN, WHEN, 1]}}),
    "count in words": (CurrentStatus, {"elements": {"beds_burn": ["two", WHEN, WHEN, 1]}}),
    "specialty": (CurrentEd, {"specialties": {"helipad": [["closed", "noon"]]}}),
    "census": (BedPlan, {"briefs": [["medsurg"]]}),
    "time zone": (Facility, {"time_zone": "Mars/Olympus"}),
}
BOARDS = {
    "": "Cannot be read Surgeboard cannot read this hospital’s reports. Call 555-0142",
    "ems/": "Mercy General Cannot be read Call to confirm",
    "wall/": "Mercy General Cannot be read",
    "map/": "AmbulancesCannot be read",
    "beds/": "Left out, since its reports cannot be read: Mercy General.",
    "find-a-bed/": "Its reports cannot be read",
    "reports/situation/": "The reports of 1 hospital cannot be read.",
}


@pytest.fixture(autouse=True)
def _two_open_hospitals(hospital, next_door):
    for each in hospital, next_door:
        report(each)
        say(each, diversion="open")
        specialty(each, "helipad", "open")
        plan_units(each, "2L")
        count(each, "2L", 10)


def damage(hospital, name):
    model, values = DAMAGE[name]
    assert model.objects.filter(pk=hospital.pk).update(**values)


@pytest.mark.parametrize("name", DAMAGE)
def test_the_api_marks_it_and_leaves_it_out_of_the_totals(name, hospital, coordinator, caplog):
    damage(hospital, name)
    api = api_as(coordinator)
    answer = api.get("/api/v1/regions/harbor/status/").json()
    found = [(each["name"], each["unreadable"], each["ems"]) for each in answer["facilities"]]
    assert found == [("Mercy General", True, None), ("St. Anne", False, "open")]
    summary = answer["summary"]
    assert (summary["facilities"], summary["unreadable"], summary["never_reported"]) == (2, 1, 0)
    assert summary["available_beds"]["beds_medsurg"]["facilities"] == 1
    assert verdict(api, hospital) == ("call_to_confirm", "status_unreadable")
    assert "Traceback" in caplog.text


@pytest.mark.parametrize("name", ["unknown term", "time zone"])
def test_every_board_and_feed_says_so_and_shows_the_rest(name, hospital, coordinator):
    damage(hospital, name)
    pages, api = pages_as(coordinator), api_as(coordinator)
    for board, said in BOARDS.items():
        shown = text_of(pages.get(f"/regions/harbor/{board}"))
        assert said.replace(" ", "") in shown.replace(" ", "")
        assert "St. Anne" in shown or "1 of 2 hospitals had reported" in shown
    assert "Cannot be read" in text_of(pages.get("/hospitals/0043/"))
    feed = api.get("/api/v1/regions/harbor/have.xml").text
    assert (feed.count("cannot be read"), feed.count("EMSTrafficStatus>Normal")) == (1, 1)
    rows = b"".join(api.get("/api/v1/regions/harbor/board.csv").streaming_content).decode()
    assert "Mercy General,Cannot be read,Cannot be read" in rows


def test_its_own_staff_are_told(hospital, nurse):
    damage(hospital, "no elements")
    shown = text_of(pages_as(nurse).get("/hospitals/0042/"))
    assert "Surgeboard cannot read this hospital’s reports, so boards tell others to call" in shown
    assert "Not reported" not in shown.partition("Neighbors")[0]


def test_a_past_board_confines_a_damaged_report(hospital, coordinator, clock):
    StatusReport.objects.filter(facility=hospital).update(stored={"diversion_until": "noon"})
    clock(at("12:00"))
    page = pages_as(coordinator).get("/regions/harbor/reports/past-board/?at=2027-01-12T11:00")
    assert [bool(status.error) for status in page.context["page"]] == [True, False]


def test_it_comes_back_within_a_minute_of_its_repair(hospital, coordinator, clock):
    api, sound = api_as(coordinator), CurrentStatus.objects.get(pk=hospital.pk)
    damage(hospital, "no elements")
    tag = api.get("/api/v1/regions/harbor/status/")["ETag"]
    sound.save()
    clock(at("10:06:01"))
    answer = api.get("/api/v1/regions/harbor/status/", headers={"If-None-Match": tag})
    assert answer.json()["summary"]["unreadable"] == 0
