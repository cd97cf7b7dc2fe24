"""Links that were sent with a hospital's former code."""

from importlib import import_module

import pytest
from django.apps import apps
from django.core.management import call_command
from django.test import Client

from facilities.models import Facility
from facilities.models.places import FormerCode
from tests.cast import api_as, at, change_facility, make_person, pages_as
from tests.reading import fields_of, submit, text_of

OLD, NEW = "/hospitals/0042/check-in/", "/hospitals/M%201/check-in/"
FROM_MAIL = {"Sec-Fetch-Mode": "navigate"}


@pytest.fixture
def recoded(hospital, nurse):
    return change_facility(hospital, code="M 1")


def test_an_old_link_leads_to_the_same_page_through_any_number_of_changes(recoded, nurse):
    assert pages_as(nurse).get(f"{OLD}?period=am").url == f"{NEW}?period=am"
    change_facility(recoded, code="M2")
    for old in OLD, NEW:
        assert pages_as(nurse).get(old).url == "/hospitals/M2/check-in/"


def test_it_tells_a_stranger_nothing(recoded, outsider):
    assert pages_as(outsider).get(OLD).status_code == 404
    assert Client().get(OLD).url == f"/accounts/login/?next={OLD}"


def test_it_gives_nobody_more_than_their_role(recoded, neighbor):
    assert pages_as(neighbor).get(OLD, follow=True).status_code == 403
    assert pages_as(neighbor).post("/hospitals/0042/settings/").status_code == 403


def test_a_form_that_was_open_is_still_saved(hospital, supervisor):
    pages, address = pages_as(supervisor), "/hospitals/0042/settings/"
    typed = fields_of(pages.get(address)) | {"phone": "555-0199"}
    change_facility(hospital, code="M1")
    assert pages.post(address, typed).url == "/hospitals/M1/settings/"
    assert Facility.objects.get().phone == "555-0199"


def test_the_form_that_changes_the_code_may_be_sent_twice(hospital, coordinator):
    pages, address = pages_as(coordinator), "/hospitals/0042/settings/"
    typed = fields_of(pages.get(address)) | {"code": "M1"}
    assert [pages.post(address, typed).url for _ in "12"] == ["/hospitals/M1/settings/"] * 2


@pytest.mark.parametrize("taker", ["next_door", "far_away"])
def test_when_another_hospital_takes_the_code_each_nurse_reaches_her_own(
    recoded, nurse, taker, request
):
    other = change_facility(request.getfixturevalue(taker), code="0042")
    assert pages_as(nurse).get(OLD).url == NEW
    page = pages_as(make_person("other", "reporter", other)).get(OLD)
    assert f"Check in · {other}" in page.text


def test_someone_who_reports_for_both_is_told_for_a_month(recoded, next_door, coordinator, clock):
    change_facility(next_door, code="0042")
    said = "The code 0042 now belongs to St. Anne. An older link may have meant Mercy General"
    pages = pages_as(coordinator)
    assert said in text_of(pages.get(OLD, headers=FROM_MAIL))
    from_board = FROM_MAIL | {"Referer": "http://testserver/regions/harbor/"}
    assert said not in text_of(pages.get(OLD, headers=from_board))
    clock(at("10:05", "2027-02-12"))
    assert said not in text_of(pages_as(coordinator).get(OLD, headers=FROM_MAIL))


def test_codes_that_were_swapped_lead_round_no_loop(recoded, next_door, nurse, dispatcher):
    change_facility(next_door, code="0042")
    change_facility(recoded, code="0043")
    for person, status in (nurse, 404), (dispatcher, 403):
        answer = pages_as(person).get("/hospitals/0042/worksheets/9/", follow=True)
        assert answer.status_code == status


def test_taking_anothers_former_code_is_questioned(recoded, coordinator, tmp_path, capsys):
    said, pages = "The code 0042 used to belong to Mercy General", pages_as(coordinator)
    assert said in text_of(submit(pages, "/regions/harbor/hospitals/add/", name="B", code="0042"))
    (path := tmp_path / "old.csv").write_text("code,name\n0042,Mercy General\n")
    call_command("import_facilities", path, "--region", "harbor", "--dry-run")
    assert said in capsys.readouterr().out
    new = {"code": "0042", "name": "B", "region": "harbor"}
    assert said in api_as(coordinator).post("/api/v1/facilities/", new).text


def test_the_question_names_no_hospital_out_of_sight(recoded, outsider):
    new = {"code": "0042", "name": "B", "region": "mesa"}
    assert api_as(outsider).post("/api/v1/facilities/", new).json()["warnings"] == []


def test_a_hospital_takes_its_own_code_back_unasked(recoded, coordinator):
    assert submit(pages_as(coordinator), "/hospitals/M 1/settings/", code="0042").status_code == 302
    assert [each.code for each in FormerCode.objects.all()] == ["M 1"]


def test_an_upgrade_finds_earlier_changes_in_the_journal(recoded, nurse):
    FormerCode.objects.all().delete()
    migration = import_module("facilities.migrations.0009_assumed_zones_and_former_codes")
    migration.find_former_codes(apps, None)
    assert pages_as(nurse).get(OLD).url == NEW
