from datetime import date

import pytest
from django.utils import timezone

from facilities.access import Actor
from regional.reports.lines import report_line
from regional.reports.rules.measures import COMPLIANCE
from surge.drafting import WorksheetEntry
from surge.services import record_worksheets
from tests.cast import QUIET, STRAINED, at, change_facility, make_facility, pages_as, report
from tests.exchange.exports.fetching import rows_of

REPORT = "/regions/harbor/reports/"


@pytest.fixture
def counts(coordinator, hospital):
    """On time, late, missed and imported."""

    def counts(code="0042", **dates):
        [row] = [
            r for r in rows_of(coordinator, REPORT, file="csv", **dates) if r["facility"] == code
        ]
        return tuple(int(row[key] or 0) for key in ("on_time", "late", "missed", "imported"))

    return counts


def test_a_collection_is_missed_from_when_it_is_overdue_until_it_is_late(counts, hospital, clock):
    clock(at("10:29:59"))
    assert counts() == (0, 0, 0, 0)
    clock(at("10:30"))
    assert counts() == (0, 0, 1, 0)
    report(hospital)
    assert counts() == (0, 1, 0, 0)


def test_corrections_and_unscheduled_reports_change_nothing(counts, hospital, clock):
    report(hospital)
    clock(at("14:00"))
    report(hospital, STRAINED)
    report(hospital, period="extra")
    assert counts() == (1, 0, 0, 0)


def test_history_from_before_joining_is_no_mark_against_it(counts, hospital, coordinator):
    entries = [WorksheetEntry(hospital, "am", QUIET, date(2027, 1, day)) for day in (3, 5)]
    record_worksheets(actor=Actor.operator(), entries=entries, now=timezone.now(), imported=True)
    report(hospital, date=date(2027, 1, 10))
    report(hospital)
    assert counts() == (1, 0, 0, 2)
    assert rows_of(coordinator, REPORT, file="csv")[0]["on_time_percent"] == "100.00"


def test_each_inactive_stretch_is_left_out(counts, hospital, clock):
    for day, time, active in (
        (13, "12:00", False),  # having missed the 12th, and the morning of the 13th
        (16, "12:00", True),
        (17, "16:10", False),  # having missed two more, but not this one
        (20, "09:00", True),
    ):
        clock(at(time, f"2027-01-{day}"))
        hospital = change_facility(hospital, active=active)
    report(hospital)
    report(hospital, date=date(2027, 1, 15))
    clock(at("23:00", "2027-01-20"))
    assert counts() == (1, 0, 3 + 2 + 1, 0)
    assert counts(date_from="2027-01-14", date_to="2027-01-15") == (0, 0, 0, 0)


def test_a_report_just_before_a_deactivation_counts(counts, hospital, clock):
    report(hospital)
    clock(at("10:10"))
    change_facility(hospital, active=False)
    clock(at("23:00"))
    assert counts() == (1, 0, 0, 0)


def test_each_hospital_keeps_its_own_clock(counts, region, clock):
    make_facility("7", "West", region, time_zone="America/Los_Angeles")
    clock(at("17:00"))
    assert (counts()[2], counts("7")[2]) == (2, 1)


def test_the_page_ranks_the_worst_first_and_charts_each_day(
    hospital, next_door, coordinator, clock
):
    report(hospital)
    clock(at("11:00", "2027-01-13"))
    make_facility("1", "Annex", hospital.region)
    page = pages_as(coordinator).get(REPORT, {"date_from": "2027-01-12"})
    rows = [(each.name, shown and shown.cells[0][1]) for each, shown in page.context["rows"]]
    assert rows == [("St. Anne", "0%"), ("Mercy General", "33.3%"), ("Annex", None)]
    series = {each["label"]: each["values"] for each in page.context["charts"][0]["series"]}
    assert (series["On time"], series["Missed"]) == ([1, 0], [3, 2])


def test_a_long_report_is_charted_by_the_week(hospital, coordinator, clock):
    clock(at("23:00", "2027-02-16"))
    [chart] = pages_as(coordinator).get(REPORT, {"date_from": "2027-01-12"}).context["charts"]
    assert chart["series"][2]["values"] == [14, 14, 14, 14, 14, 2]


def test_nearly_always_is_not_shown_as_always():
    assert report_line(COMPLIANCE, {"on_time": 9999, "late": 1}).cells[0][1] == ">99.9%"
