"""A download goes back in: unchanged where it came from, and whole where there is nothing."""

import io
from contextlib import contextmanager
from datetime import date, datetime

import pytest
from django.core.management import call_command
from django.db import transaction

from bscet.models import Service, Unit
from facilities.models import Facility, JournalEntry, Region
from surge.rules.tables import Counts
from tests.bscet.example import load_example
from tests.cast import OVERRUN, STRAINED, at, make_facility, make_person, make_region, report
from tests.exchange.exports.fetching import fetch, rows_of

EMPIRE = "/api/v1/regions/empire/"


@pytest.fixture(params=["csv", "xlsx"])
def ending(request):
    return request.param


@pytest.fixture
def load(tmp_path, ending):
    def run(command, data, *options):
        """Gives the number of changes that it made."""
        (file := tmp_path / f"download.{ending}").write_bytes(data)
        before = JournalEntry.objects.count()
        call_command(command, str(file), *options, stdout=io.StringIO())
        return JournalEntry.objects.count() - before

    return run


@contextmanager
def another_installation():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def test_worksheets(hospital, region, administrator, load, ending):
    twin = make_facility("42", "No Zeros", region, time_zone="America/Chicago")

    def figures():
        rows = rows_of(administrator, EMPIRE + "worksheets.csv")
        own = ("on_time", "correction", "warnings", "reported_by", "reported_at")
        return [{key: row[key] for key in row if key not in own} for row in rows]

    with another_installation():
        report(hospital, observed_at=at("10:01:02.345678"))
        report(hospital, STRAINED, by=administrator)
        report(twin, Counts(ed_spaces=9, ed_occupied=0), "pm", date=date(2027, 1, 2))
        for moment in ("01:30-04:00", "01:30-05:00", "09:00:00.1-05:00", "09:00:00.2-05:00"):
            observed_at = datetime.fromisoformat(f"2026-11-01T{moment}")
            report(hospital, period="extra", observed_at=observed_at)
        report(hospital, OVERRUN, "extra", observed_at=observed_at)
        data, original = fetch(administrator, f"{EMPIRE}worksheets.{ending}"), figures()
        assert load("import_worksheets", data) == 0
    assert (len(original), figures()) == (6, [])
    assert load("import_worksheets", data) == 6
    assert figures() == original


def test_units(hospital, next_door, administrator, load, ending):
    units = load_example(hospital)
    names = ["=1+1", "-2 West", "'+3", "007", "1.50", 'Café, "East"', "@home", "3-4"]
    for unit, name in zip(units.values(), names, strict=False):
        Unit.objects.filter(pk=unit.pk).update(name=name)
    Service.objects.filter(name="Med/Surg").update(incident_patients_per_rn=30)
    here, there = (f"/api/v1/facilities/{code}/units." for code in ("0042", "0043"))
    data = fetch(administrator, here + ending)
    assert load("import_units", data, "--facility", "0042") == 0
    load("import_units", data, "--facility", "0043")
    assert rows_of(administrator, there + "csv") == rows_of(administrator, here + "csv")
    assert rows_of(administrator, there + "csv")[0]["patients_per_rn"] == "20"


def test_the_registry(state, region, load, ending):
    reader = make_person("reader", "coordinator", state)
    details = {"zip": "02134", "phone": "+1 617 555 0100", "state": "MA", "nhsn_id": "00123"}
    with another_installation():
        make_facility("0042", "=Mercy", region, latitude=42.35, longitude=-71.1234567, **details)
        make_facility("42", "Hôtel-Dieu", state, licensed_beds=0, active=False)
        make_facility("A-1", "West", make_region("Hills", state), time_zone="America/Chicago")
        data = fetch(reader, f"{EMPIRE}facilities.{ending}")
        original = rows_of(reader, EMPIRE + "facilities.csv")
        assert load("import_facilities", data, "--region", "empire") == 0
    assert (len(original), Facility.objects.count()) == (3, 0)
    load("import_facilities", data, "--region", "empire")
    assert rows_of(reader, EMPIRE + "facilities.csv") == original


def test_sub_regions_of_one_name_move_nobody(state, region, administrator, load, ending):
    for code, parent in ("1", state), ("2", region):
        make_facility(code, "General", make_region("Central", parent))
    data = fetch(administrator, f"{EMPIRE}facilities.{ending}")
    assert load("import_facilities", data, "--region", "empire") == 0
    assert Region.objects.count() == 4
