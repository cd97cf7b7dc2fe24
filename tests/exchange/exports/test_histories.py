from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from bscet.services.census import record_holds
from exchange.exports.catalog import EXPORTS
from facilities.access import Actor
from facilities.models import Region
from tests.cast import OVERRUN, at, change_facility, make_facility, report
from tests.exchange.exports.fetching import HOSPITAL, REGION, fetch, part, rows_of

FIRST_ROWS = {
    "worksheets": {
        **{"date": "2027-01-12", "period": "am", "ed_spaces": "40", "icu_intubated": "3"},
        **{"color": "green", "value": "1.00", "ed_boarding_percent": "2.5", "reported_by": "nurse"},
    },
    "ed-impact": {"status": "high", "score": "4", "boarders": "10", "disruptions": "none"},
    "status-reports": {"diversion": "full", "beds_medsurg": "4", "beds_burn": "", "security": ""},
    "specialties": {"specialty": "Helipad", "status": "closed", "end": ""},
    "internal-disasters": {"cause": "Burst main", "state": "ended"},
    "census": {"unit": "2L", "occupied": "38", "discharges": "4", "additional_open": "4"},
    "holds": {"ed_holds": "5", "or_holds": "", "observed_at": "2027-01-12 10:05:00-05:00"},
    "activations": {"level": "2", "level_name": "Level II", "reason": "Bus crash"},
    "delays": {"triage_minutes": "45", "turnaround_minutes": ""},
}


def holds(facility, number):
    values = {"ed_holds": number}
    record_holds(actor=Actor.operator(), facility=facility, values=values, now=timezone.now())


def test_each_history_has_its_figures(records, nurse, coordinator):
    for key, expected in FIRST_ROWS.items():
        rows = rows_of(nurse, f"{HOSPITAL}{key}.csv")
        assert part(rows[0], expected) == expected
        assert (rows[0]["facility"], rows[0]["time_zone"]) == ("0042", "America/New_York")
        assert rows_of(coordinator, f"{REGION}{key}.csv") == rows
        assert rows_of(nurse, f"{HOSPITAL}{key}.csv", date_to="2027-01-11") == []


def test_a_drill_is_in_the_journal_alone_and_marked(records, supervisor):
    levels = rows_of(supervisor, HOSPITAL + "activations.csv")
    assert [row["reason"] for row in levels] == ["Bus crash"]
    drills = [row for row in rows_of(supervisor, HOSPITAL + "journal.csv") if row["drill"] == "yes"]
    assert ["Practice" in row["summary"] for row in drills] == [True]


def test_the_journal_says_who_changed_what(hospital, coordinator):
    change_facility(hospital, phone="555-0100")
    report(hospital, by=coordinator)
    *_, changed, reported = rows_of(coordinator, REGION + "journal.csv")
    assert changed["changes"] == "Phone: 555-0142 → 555-0100"
    assert (reported["person"], reported["on_behalf"]) == ("coordinator", "yes")
    assert rows_of(coordinator, REGION + "journal.csv", date_from="2027-01-13") == []


def test_a_history_has_only_its_own_place(hospital, next_door, far_away, nurse, administrator):
    for facility in hospital, next_door, far_away:
        holds(facility, 1)
    change_facility(next_door, active=False)
    assert [row["facility"] for row in rows_of(nurse, HOSPITAL + "holds.csv")] == ["0042"]
    found = rows_of(administrator, "/api/v1/regions/empire/holds.csv")
    assert [row["facility"] for row in found] == ["0042", "0043"]


def test_dates_are_each_hospitals_own(hospital, region, coordinator, clock):
    west = make_facility("7", "West", region, time_zone="America/Chicago")
    clock(at("00:00", "2027-01-13"))
    holds(hospital, 1)
    holds(west, 2)

    def found(first, last):
        rows = rows_of(coordinator, REGION + "holds.csv", date_from=first, date_to=last)
        return [row["observed_at"] for row in rows]

    assert found("2027-01-12", "2027-01-12") == ["2027-01-12 23:00:00-06:00"]
    assert found("2027-01-13", "") == ["2027-01-13 00:00:00-05:00"]
    assert len(found("0001-01-01", "9999-12-31")) == 2


@pytest.mark.parametrize("period", ["am", "extra"])
def test_a_replaced_worksheet_comes_only_when_asked_for(hospital, nurse, period):
    report(hospital, period=period)
    report(hospital, OVERRUN, period=period)
    assert [row["color"] for row in rows_of(nurse, HOSPITAL + "worksheets.csv")] == ["red"]
    both = rows_of(nurse, HOSPITAL + "worksheets.csv", history="true")
    assert [(row["color"], row["superseded"]) for row in both] == [("green", "yes"), ("red", "no")]


def test_more_records_take_no_more_queries(records, region, coordinator):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for export in EXPORTS:
                if Region in export.places:
                    fetch(coordinator, f"{REGION}{export.key}.csv")
        return len(made)

    few = queries()
    for day in range(1, 6):
        facility = make_facility(f"{day}", f"Hospital {day}", region)
        report(facility, date=date(2027, 1, day), by=coordinator)
        holds(facility, day)
    assert queries() == few
