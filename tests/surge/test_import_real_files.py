"""Public files, as their publishers wrote them."""

import re

import pytest
from django.core.management import call_command

from facilities.models import Facility, JournalEntry
from surge.models import Worksheet
from tests.cast import shared_file

# Too long for `make test`. The browser tests take the same files through the pages, on SQLite.
pytestmark = [pytest.mark.process, pytest.mark.usefixtures("db", "clock")]


def load(command, path, slug, *options):
    call_command(command, path, "--region", slug, *options)


def test_new_york(capsys):
    path = shared_file("data/ny_health_facility_general_information_hospitals.csv")
    load("import_facilities", path, "new-york")
    assert Facility.objects.filter(latitude=None).count() == 2
    assert Facility.objects.filter(time_zone="America/New_York").count() == 221

    def load_beds():
        load(
            "import_worksheets",
            shared_file("data/ny_hospital_bed_capacity_2025.csv"),
            *("new-york", "--period", "am", "--skip-invalid"),
        )

    load_beds()
    said = capsys.readouterr()
    assert Worksheet.objects.count() == Worksheet.objects.filter(ed_spaces=None).count() == 12_319
    unknown = re.findall(r'has the code "(\d+)"', said.err)
    assert sorted(unknown) == ["000325", "000755", "000798", "000959", "001153"]
    assert said.err.count("Conflict for") == 7
    assert "Skipped 8 rows with no counts." in said.out

    score = Worksheet.objects.get(facility__code="1438", date="2025-11-07").score
    readings = {r.component.key: (r.count, r.capacity, r.color) for r in score.readings}
    assert readings["medsurg_volume"] == (683, 745, "orange")
    assert readings["icu_volume"] == (59, 71, "green")
    assert score.indicator is None

    entries = JournalEntry.objects.count()
    load_beds()
    assert JournalEntry.objects.count() == entries


def test_hifld():
    load("import_facilities", shared_file("data/hifld_hospitals_2020.csv"), "us")
    facilities = Facility.objects
    assert facilities.count() == 7_581
    assert facilities.filter(active=False).count() == 435
    assert facilities.filter(licensed_beds=None).count() == 662
    assert not facilities.filter(trauma_level="NOT AVAILABLE").exists()
    assert facilities.get(code="0006600738").time_zone == "America/Puerto_Rico"


def test_quebec(capsys):
    path = shared_file("data/quebec_ed_1000_1600_2024-11_2025-03.csv")
    load("import_facilities", path, "quebec", "--time-zone", "America/Toronto")
    assert Facility.objects.count() == 115
    assert Facility.objects.get(code="51218980").name == "Hôpital de Matane"
    load("import_worksheets", path, "quebec", "--skip-invalid")
    assert Worksheet.objects.count() == 34_550
    assert set(Worksheet.objects.values_list("period", flat=True)) == {"am", "pm"}
    assert capsys.readouterr().err.startswith("180 rows, column")
