"""Removing and renaming parts of the plan, and what is asked before anything is lost."""

import pytest

from bscet.models import Service, Unit
from bscet.past import PastOffers
from bscet.queries import units_of
from bscet.readiness import ReadinessSheets
from bscet.rules.sheets import SHEETS
from facilities.models import Facility, JournalEntry
from tests.bscet.counting import API, BEDS, cells, count, post, state
from tests.cast import api_as, at, pages_as
from tests.reading import fields_of, submit, text_of

PLAN, ISOLATION = BEDS + "plan/", BEDS + "readiness/isolation/?edit"
UNITS, SERVICES = PLAN + "units/", PLAN + "services/"


@pytest.fixture
def pages(manager):
    return pages_as(manager)


@pytest.fixture
def api(manager):
    return api_as(manager)


@pytest.fixture
def units(api):
    post(api, "units", name="2L", service="Med", tier=1, baseline=30, aiir_beds=3)
    post(api, "units", name="3L", service="Med", baseline=20)
    post(api, "units", name="PACU", tier=2, baseline=10, monitored=True)
    post(api, "units", name="Gym", tier=3, baseline=40)
    return {unit.name: unit for unit in Unit.objects.all()}


def services(api):
    return [service["name"] for service in api.get(API + "services/").json()["results"]]


def tool(api):
    lines = api.get(API + "response-tool/").json()["services"]
    return {line["service"]: line["baseline"] for line in lines}


def say_yes(pages, asked):
    assert "Is this right?" in text_of(asked)
    return pages.post(asked.request["PATH_INFO"], fields_of(asked))


def test_a_service_of_the_template_is_removed_with_its_unit(hospital, pages, api):
    pages.post(PLAN, {"template": ""})
    asked = submit(pages, SERVICES, **cells(Service.objects.get(name="Psychiatry"), remove="on"))
    assert "Removing Psychiatry also removes 1 unit: Psychiatry (0 beds)." in text_of(asked)
    assert "Psychiatry" in services(api)
    say_yes(pages, asked)
    assert "Psychiatry" not in [*services(api), *tool(api)]
    assert "Psychiatry" not in text_of(pages.get(UNITS))
    assert post(api, "services", name="Psychiatry", tier=2).json()["bed_type"] == "medsurg"


def test_a_service_with_no_units_is_removed_at_once(pages, api):
    post(api, "services", name="Burns", tier=1)
    submit(pages, SERVICES, **cells(Service.objects.get(), remove="on"))
    assert services(api) == []


def test_a_service_with_patients_stays_whole(hospital, pages, api, units):
    count(hospital, "3L", 1)
    refused = submit(pages, SERVICES, **cells(units["2L"].service, remove="on"))
    assert "3L has patients" in text_of(refused)
    assert tool(api)["Med"] == 50


def test_a_unit_added_after_the_question_is_asked_about_too(pages, api, units):
    asked = submit(pages, SERVICES, **cells(units["2L"].service, remove="on"))
    post(api, "units", name="4L", service="Med", baseline=7)
    assert "4L (7 beds)" in text_of(say_yes(pages, asked))
    assert tool(api)["Med"] == 57


def test_the_past_keeps_the_beds_of_a_removed_service(hospital, pages, units, clock):
    count(hospital, "2L", 0)
    clock(at("11:00"))
    say_yes(pages, submit(pages, SERVICES, **cells(units["2L"].service, remove="on")))
    assert PastOffers(Facility.objects.all(), at("10:30")).of(hospital).available == 30


def test_an_area_takes_the_name_of_a_service_that_is_left_over(pages, api, units):
    submit(pages, UNITS, **cells(units["Gym"], remove="on"))
    submit(pages, UNITS, **cells(units["PACU"], name="Gym"))
    assert (tool(api), services(api)) == ({"Med": 50, "Gym": 10}, ["Med", "Gym"])


def test_an_area_cannot_take_the_name_of_a_service_in_use(pages, api, units):
    refused = submit(pages, UNITS, **cells(units["PACU"], name="Med"))
    assert list(refused.context["form"].errors) == [f"{units['PACU'].pk}-name"]
    assert services(api) == ["Med", "PACU", "Gym"]


def test_units_swap_names_and_areas_take_their_services_along(hospital, pages, api, units):
    names = {"2L": "3L", "3L": "2L", "PACU": "Gym", "Gym": "PACU"}
    submit(pages, UNITS, **{f"{units[old].pk}-name": new for old, new in names.items()})
    beds = {unit.name: unit.baseline for unit in units_of(hospital)}
    assert beds == {"3L": 30, "2L": 20, "Gym": 10, "PACU": 40}
    assert tool(api) == {"Med": 50, "Gym": 10, "PACU": 40}
    renamed = JournalEntry.objects.filter(action="unit.changed")
    assert dict(entry.data["name"] for entry in renamed) == names


def test_services_swap_names(pages, api, units):
    swapped = cells(units["2L"].service, name="Gym") | cells(units["Gym"].service, name="Med")
    submit(pages, SERVICES, **swapped)
    assert tool(api) == {"Gym": 50, "PACU": 10, "Med": 40}


def test_two_units_cannot_end_with_one_name(hospital, pages, units):
    refused = submit(pages, UNITS, **cells(units["2L"], name="3L"), **cells(units["3L"], name="3l"))
    assert "Another unit has this name" in text_of(refused)
    assert [unit.name for unit in units_of(hospital)] == list(units)


def test_a_first_service_leads_on_to_its_units(pages):
    service = cells("new1", name="Med", tier=1, bed_type="medsurg")
    saved = submit(pages, SERVICES, **service)
    assert saved.url == UNITS
    assert "Now add the units of Med." in text_of(pages.get(UNITS))
    assert Service.objects.get().patients_per_rn == 20
    assert f'href="{UNITS}"' in pages.get(PLAN).text


def test_removing_an_approved_area_says_what_goes(hospital, pages, units):
    area = units["PACU"]
    submit(pages, f"{BEDS}readiness/checklist/{area.pk}/?edit", **{"head-approved": "on"})
    asked = submit(pages, UNITS, **cells(area, remove="on"))
    said = "Removing PACU cannot be undone. It takes away its approval for use and its planning"
    assert said in text_of(asked)
    assert units_of(hospital).filter(name="PACU").exists()
    say_yes(pages, asked)
    assert not units_of(hospital).filter(name="PACU").exists()


def test_removing_a_counted_unit_says_that_its_beds_go(hospital, pages, units):
    count(hospital, "3L", 0)
    assert "its 20 open beds" in text_of(submit(pages, UNITS, **cells(units["3L"], remove="on")))


class TestIsolationRooms:
    @pytest.fixture
    def ward(self, pages, units):
        ward = units["2L"]
        submit(pages, ISOLATION, **{f"u{ward.pk}b{n}-room": f"20{n}" for n in (0, 2)})
        return ward

    def rooms(self, hospital):
        rows = ReadinessSheets(hospital, [state(hospital, "2L")]).rows(SHEETS["isolation"])
        return [row.get("room") for row in rows.values()]

    def test_the_room_that_goes_is_chosen(self, hospital, pages, ward):
        asked = submit(pages, UNITS, **cells(ward, aiir_beds=2))
        assert "Tick 1 of the 3" in text_of(asked)
        two = cells(ward, rooms=[f"u{ward.pk}b0", f"u{ward.pk}b1"])
        assert "Tick 1 of the 3" in text_of(pages.post(UNITS, fields_of(asked) | two))
        pages.post(UNITS, fields_of(asked) | cells(ward, rooms=f"u{ward.pk}b0"))
        assert (self.rooms(hospital), state(hospital, "2L").aiir_beds) == ([None, "202"], 2)
        submit(pages, UNITS, **cells(ward, aiir_beds=3))
        assert self.rooms(hospital) == [None, "202", None]

    def test_losing_them_all_is_asked_about(self, hospital, pages, ward):
        asked = submit(pages, UNITS, **cells(ward, aiir_beds=0))
        assert "2L’s isolation rooms (200, 202)" in text_of(asked)
        say_yes(pages, asked)
        assert self.rooms(hospital) == []

    def test_the_api_takes_a_blank_one_first(self, hospital, api, ward):
        post(api, "units", name="2L", aiir_beds=2)
        assert self.rooms(hospital) == ["200", "202"]

    def test_an_open_sheet_still_writes_to_the_room_it_showed(self, hospital, pages, api, ward):
        opened = fields_of(pages.get(ISOLATION))
        post(api, "units", name="2L", aiir_beds=2)
        pages.post(ISOLATION, opened | {f"u{ward.pk}b2-room": "202 A"})
        assert self.rooms(hospital) == ["200", "202 A"]

    def test_blank_ones_go_with_no_question(self, hospital, pages, units):
        submit(pages, UNITS, **cells(units["2L"], aiir_beds=1))
        assert self.rooms(hospital) == [None]
