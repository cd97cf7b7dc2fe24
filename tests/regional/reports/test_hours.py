from datetime import UTC, timedelta

import pytest
from django.utils import timezone

from edimpact.rules.scorecard import ImpactFigures
from edimpact.services.disasters import declare_disaster, end_disaster
from edimpact.services.impact import record_impact
from facilities.access import Actor
from facilities.services.regions import change_region
from statewide.diversion_expiry import process_ending_diversions
from statewide.services import report_status
from tests.cast import at, change_facility, make_facility, pages_as
from tests.exchange.exports.fetching import rows_of
from tests.reading import text_of

DIVERSION, IMPACT = (f"/regions/harbor/reports/{each}/" for each in ("diversion", "ed-impact"))
TUESDAY, WEDNESDAY, THURSDAY = "2027-01-12", "2027-01-13", "2027-01-14"
HIGH, NORMAL = ImpactFigures(20, 10, 11, 2, 3), ImpactFigures(20, 0, 0, 0, 0)


@pytest.fixture
def say(hospital, clock):
    def say(moment, facility=hospital, observed_at=None, still_correct=(), **values):
        clock(moment)
        report_status(
            actor=Actor.operator(),
            facility=facility,
            values=values,
            still_correct=still_correct,
            observed_at=observed_at,
            now=timezone.now(),
        )

    return say


@pytest.fixture
def hours(coordinator, clock):
    """The hours that are not zero, in the file of a day or of several."""

    def hours(first, last=None, address=DIVERSION, code="0042", now=None):
        clock(now or at("12:00", "2027-12-01"))
        rows = rows_of(coordinator, address, date_from=first, date_to=last or first, file="csv")
        [row] = [row for row in rows if row["facility"] == code]
        named = {key.removesuffix("_hours"): row[key] for key in row if key.endswith("_hours")}
        return {key: float(text) for key, text in named.items() if text and float(text)}

    return hours


def reopening(region, on):
    values = {"follows_parent": False, "reopen_diversions": on}
    change_region(actor=Actor.operator(), region=region, values=values, now=timezone.now())


@pytest.mark.parametrize(
    ("day", "end", "lasted", "whole_day"),
    [("2027-11-07", "02:30", 3, 25), ("2027-03-14", "03:30", 2, 23)],
)
def test_a_diversion_over_a_clock_change_counts_the_time_that_passed(
    say, hours, day, end, lasted, whole_day
):
    say(at("00:30", day), diversion="full", diversion_until=at("06:00", day))
    say(at(end, day), diversion="open")
    rest = whole_day - lasted - 0.5
    assert hours(day) == {"diverted": lasted, "full": lasted, "open": rest, "unknown": 0.5}


def test_a_diversion_is_clipped_at_the_hospitals_own_midnight(say, hours, region):
    west = make_facility("7", "West", region, time_zone="America/Los_Angeles")
    until = at("05:00", WEDNESDAY)
    say(at("23:00"), diversion="full", diversion_until=until)
    say(at("23:00"), west, diversion="full", diversion_until=until)
    assert [hours(day)["full"] for day in (TUESDAY, WEDNESDAY)] == [1, 5]
    assert [hours(day, code="7")["full"] for day in (TUESDAY, WEDNESDAY)] == [4, 2]


def test_a_diversion_from_long_before_counts_and_stops_at_now(say, hours):
    say(at("12:00"), diversion="full", diversion_until=at("12:00", "2027-02-10"))
    assert hours("2027-02-01", now=at("06:30", "2027-02-01")) == {"diverted": 6.5, "full": 6.5}


def test_extensions_count_and_the_gap_before_a_late_one_does_not(say, hours):
    say(at("12:00"), diversion="special", diversion_services=["CT"])
    say(at("13:50"), diversion_until=at("15:00"))
    say(at("14:00"), still_correct=["statuses"])  # which moves no end that is still ahead
    say(at("16:00"), still_correct=["statuses"])
    found = hours(TUESDAY)
    assert (found["special"], found["diverted"], found["expired"]) == (3 + 2, 5, 1 + 6)


def test_changing_the_rule_on_reopening_rewrites_no_ended_diversion(say, hours, region, clock):
    say(at("12:00", WEDNESDAY), diversion="full")
    say(at("17:00", WEDNESDAY), diversion="open")
    reopening(region, True)
    say(at("12:00", THURSDAY), diversion="full")
    before = hours(THURSDAY)
    assert before == {"diverted": 2, "full": 2, "open": 22}
    assert hours(WEDNESDAY)["expired"] == 3
    process_ending_diversions(now=timezone.now())
    reopening(region, False)
    assert hours(THURSDAY) == before


def test_a_back_dated_report_corrects_the_hours(say, hours):
    say(at("12:00"), diversion="full", diversion_until=at("20:00"))
    say(at("18:00"), diversion="open", observed_at=at("15:00"))
    say(at("19:00"), diversion="full", observed_at=at("08:00"))  # before it joined
    assert hours(TUESDAY) == {"diverted": 5, "full": 3 + 2, "expired": 2, "open": 9}


def test_an_end_for_a_diversion_that_was_replaced_is_dropped(say, hours):
    say(at("12:00"), diversion="special", diversion_services=["CT"])
    say(at("13:30"), diversion_until=at("09:00", WEDNESDAY))
    say(at("13:45"), diversion="full", observed_at=at("13:00"))
    assert hours(TUESDAY)["full"] == 2
    assert hours(WEDNESDAY) == {"expired": 24}


def test_an_hour_counts_once_under_the_worst_kind(say, hours, hospital):
    who = {"actor": Actor.operator(), "facility": hospital}
    say(at("12:00"), diversion="full", diversion_until=at("20:00"))
    say(at("13:00"), facility_status="evacuating", facility_comment="Smoke")
    declare_disaster(cause="Fire", now=at("14:00").astimezone(UTC), **who)
    end_disaster(now=at("15:30").astimezone(UTC), **who)
    say(at("17:00"), facility_status="normal")
    found = hours(TUESDAY)
    assert [found[key] for key in ("disaster", "closed", "full", "diverted")] == [1.5, 2.5, 4, 8]


def test_nothing_counts_while_a_hospital_is_inactive(say, hours, hospital, clock):
    say(at("12:00"), facility_status="closed", facility_comment="For good")
    clock(at("06:00", WEDNESDAY))
    change_facility(hospital, active=False)
    assert hours(WEDNESDAY, "2027-06-01") == {"diverted": 6, "closed": 6}


def test_silence_is_unknown_and_not_zero_hours_diverted(hospital, coordinator, clock):
    clock(at("12:05"))
    [row] = rows_of(coordinator, DIVERSION, file="csv")
    assert (row["diverted_hours"], row["unknown_hours"]) == ("", "2.00")
    assert "Mercy GeneralNo report" in text_of(pages_as(coordinator).get(DIVERSION))


def test_an_overdue_score_is_unknown_and_not_normal(hospital, hours):
    for moment, figures in (at("16:00"), HIGH), (at("12:00", WEDNESDAY), NORMAL):
        record_impact(actor=Actor.operator(), facility=hospital, figures=figures, now=moment)
    expected = {"impacted": 10.5, "high": 10.5, "normal": 4.5, "unknown": 1.5 + 7.5}
    assert hours(WEDNESDAY, address=IMPACT) == expected


def test_a_hospital_sees_each_of_its_diversions(say, supervisor, clock):
    say(at("12:00"), diversion="full")
    say(at("12:00") + timedelta(minutes=1), diversion="special", diversion_services=["CT"])
    clock(at("13:31"))
    text = text_of(pages_as(supervisor).get("/hospitals/0042/reports/diversion/"))
    assert "12:01 ESTFull<0.1" in text
    assert "12:01 ESTNowSpecial1.5" in text
