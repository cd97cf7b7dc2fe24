"""An upload is its sender's alone, and reaches no further than their role and its page."""

import pytest

from bscet.models import Census
from exchange.uploads.models import Upload
from facilities.models import Facility, Grant
from surge.models import Worksheet
from tests.bscet.example import load_example
from tests.cast import pages_as
from tests.exchange.uploads.walking import AT_HOSPITAL, AT_REGION, HISTORY, Walk
from tests.reading import fields_of, text_of


def test_a_reporter_is_offered_no_bed_plan(nurse):
    assert "Add units" not in text_of(pages_as(nurse).get(AT_HOSPITAL))
    assert Walk(nurse, AT_HOSPITAL, "units", "name,baseline\n2L,30\n").url is None
    assert pages_as(nurse).get(AT_REGION).status_code == 403


def test_a_reporter_s_census_opens_no_additional_beds(nurse, hospital):
    load_example(hospital, counted=False)
    walk = Walk(nurse, AT_HOSPITAL, "census", "unit,occupied,additional_open\n2L,38,4\n")
    assert "Only a bed manager or above" in walk.confirm().apply().text
    assert not Census.objects.exists()


def test_nobody_else_sees_or_applies_an_upload(nurse, administrator):
    walk = Walk(nurse, AT_HOSPITAL, "worksheets", HISTORY, "private.csv").confirm()
    other, shown = pages_as(administrator), fields_of(walk.page)
    for page in "", "columns/", "problems/":
        assert other.get(walk.url + page).url == AT_HOSPITAL
    for action in "apply/", "discard/":
        assert other.post(walk.url + action, shown).url == AT_HOSPITAL
    assert "private.csv" not in text_of(other.get(AT_HOSPITAL))
    assert Upload.objects.get().step == "preview"


def test_a_hospital_s_page_refuses_another_hospital_s_rows(coordinator, hospital, next_door):
    rows = HISTORY + "0043,2027-01-04,am,20,11\n42,2027-01-05,am,40,32\n"
    walk = Walk(coordinator, AT_HOSPITAL, "worksheets", rows).confirm()
    assert "Row 3: The facility code is not 0042." in walk.text
    walk.apply()
    assert [worksheet.facility for worksheet in Worksheet.objects.all()] == [hospital] * 2


@pytest.mark.parametrize("role_there", [None, "viewer", "coordinator"])
def test_a_file_neither_reaches_nor_names_a_facility_outside_the_region(
    coordinator, hospital, far_away, role_there
):
    if role_there:
        Grant.objects.create(person=coordinator, role=role_there, region=far_away.region)
    before = Facility.objects.filter(pk=far_away.pk).values().get()
    rows = "code,name,state\n9001,Taken over,NY\n7,Lakeside,NY\n"
    registry = Walk(coordinator, AT_REGION, "facilities", rows)
    registry.confirm(time_zone="America/New_York").apply()
    history = Walk(coordinator, AT_REGION, "worksheets", HISTORY + "9001,2027-01-04,am,9,9\n")
    history.confirm().apply()

    assert 'No facility in Harbor has the code "9001"' in history.text
    for said in registry.text, history.text:
        assert "1 added 0 changed 0 unchanged 1 refused" in said
        assert "Desert View" not in said
        assert "Mesa" not in said
    assert Facility.objects.filter(pk=far_away.pk).values().get() == before
    assert Worksheet.objects.get().facility == hospital
