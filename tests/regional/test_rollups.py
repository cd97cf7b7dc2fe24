from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from facilities.access import Actor
from facilities.db.locks import try_advisory_lock
from regional.models import PendingRollup, Rollup
from regional.rollups import services
from regional.tasks import roll_up
from surge.drafting import WorksheetEntry
from surge.models import RunningImport
from surge.rules.scoring import read_component
from surge.rules.tables import ED, Counts
from surge.services import record_worksheets
from tests.cast import (
    OVERRUN,
    QUIET,
    STRAINED,
    at,
    at_once,
    change_facility,
    make_facility,
    make_region,
    report,
)

SUNDAY, MONDAY, TUESDAY, WEDNESDAY = (date(2027, 1, day) for day in (10, 11, 12, 13))


def rolled_up(region, day=TUESDAY, period="am"):
    roll_up()
    return Rollup.objects.get(region=region, date=day, period=period)


def coverage(*where):
    rollup = rolled_up(*where)
    return rollup.reporting, rollup.facilities


def load(facility, day, period="am", counts=QUIET):
    entries = [WorksheetEntry(facility, period, counts, day)]
    record_worksheets(actor=Actor.operator(), entries=entries, now=timezone.now(), imported=True)


def test_counts_are_added_then_divided_and_the_silent_are_named(region, hospital, next_door):
    silent = make_facility("0044", "Bayside", region)
    report(hospital, QUIET._replace(ed_spaces=10, ed_occupied=9))
    report(next_door, QUIET._replace(ed_spaces=100, ed_occupied=10))

    rollup = rolled_up(region)

    volume = rollup.occupancy["ed_volume"]
    assert volume == {"count": 19, "capacity": 110, "facilities": 2}
    assert str(read_component(ED[0], volume["count"], volume["capacity"]).percent) == "17.3"
    assert (rollup.reporting, rollup.facilities) == (2, 3)
    assert rollup.colors == {"red": 0, "orange": 0, "yellow": 0, "green": 2, "incomplete": 0}
    assert rollup.timeliness == {
        "on_time": [hospital.pk, next_door.pk],
        "late": [],
        "imported": [],
        "missing": [silent.pk],
    }


def test_a_late_report_redoes_its_rollup(region, hospital, clock):
    assert coverage(region) == (0, 1)
    clock(at("12:00", WEDNESDAY))

    report(hospital, date=TUESDAY)

    assert rolled_up(region).timeliness["late"] == [hospital.pk]


def test_a_correction_redoes_its_rollup_and_stays_on_time(region, hospital, clock):
    report(hospital, OVERRUN)
    assert rolled_up(region).colors["red"] == 1
    clock(at("18:00"))

    report(hospital, STRAINED)

    rollup = rolled_up(region)
    assert (rollup.colors["red"], rollup.colors["orange"]) == (0, 1)
    assert (rollup.timeliness["on_time"], rollup.computed_at) == ([hospital.pk], at("18:00"))


def test_an_unscheduled_report_is_in_no_rollup(region, hospital):
    report(hospital, period="extra")

    assert coverage(region) == (0, 1)


def test_a_region_covers_all_below_it_and_nothing_beside(state, region, hospital, far_away):
    county = make_region("Kings", region)
    report(hospital)
    report(make_facility("1", "Kings County", county))
    make_facility("2", "Upstate", make_region("North", state))

    assert [coverage(r) for r in (county, region, state)] == [(1, 1), (2, 2), (2, 3)]


def test_a_hospital_counts_only_while_it_is_active(region, hospital, next_door, clock):
    clock(at("15:30"))
    roll_up()
    change_facility(next_door, active=False)
    clock(at("16:20", WEDNESDAY))
    change_facility(next_door, active=True)

    assert [
        rolled_up(region, day, period).facilities
        for day in (TUESDAY, WEDNESDAY)
        for period in ("am", "pm")
    ] == [2, 1, 1, 2]


def test_a_hospital_added_in_the_afternoon_did_not_miss_the_morning(region, hospital, clock):
    clock(at("16:00"))
    report(make_facility("1", "Newcomer", region), period="pm")

    report(hospital)

    assert coverage(region) == (1, 1)


def test_a_hospital_in_a_later_zone_joins_the_collection_that_is_open(region, hospital):
    assert coverage(region) == (0, 1)

    make_facility("1", "Pacific", region, time_zone="America/Los_Angeles")

    assert coverage(region) == (0, 2)


def test_a_hospital_that_moves_away_leaves_the_open_collection(
    region, hospital, next_door, far_away
):
    report(hospital)
    assert coverage(region) == (1, 2)

    change_facility(hospital, region=far_away.region)

    assert (coverage(region), coverage(far_away.region)) == ((0, 1), (1, 2))


def test_imported_history_is_neither_on_time_nor_late(region, hospital, next_door):
    load(hospital, MONDAY, counts=Counts(icu_beds=71, icu_occupied=59))

    rollup = rolled_up(region, MONDAY)

    assert (rollup.facilities, rollup.colors["incomplete"]) == (1, 1)
    assert rollup.timeliness["imported"] == [hospital.pk]
    assert rollup.occupancy["icu_volume"] == {"count": 59, "capacity": 71, "facilities": 1}
    assert rollup.occupancy["ed_volume"] == {"count": None, "capacity": None, "facilities": 0}


@pytest.mark.parametrize("order", [1, -1])
def test_history_rolls_up_alike_in_either_order(region, hospital, next_door, order):
    for facility, day in [(hospital, MONDAY), (next_door, SUNDAY)][::order]:
        load(facility, day)
        roll_up()

    assert (coverage(region, SUNDAY), coverage(region, MONDAY)) == ((1, 1), (1, 2))


def test_collections_that_passed_in_an_outage_are_rolled_up(region, hospital, clock):
    clock(at("09:00", "2027-01-15"))

    roll_up()

    rollups = Rollup.objects.filter(region=region)
    assert [rollup.timeliness["missing"] for rollup in rollups] == [[hospital.pk]] * 7


def test_a_sweep_with_nothing_new_redoes_nothing(region, hospital, clock):
    report(hospital)
    roll_up()
    clock(at("11:00"))

    assert rolled_up(region).computed_at == at("10:05")


def test_a_report_leaves_earlier_rollups_alone(region, hospital, clock):
    load(hospital, SUNDAY)
    load(hospital, MONDAY)
    roll_up()
    clock(at("11:00"))

    report(hospital)
    report(hospital, STRAINED, date=SUNDAY)

    assert rolled_up(region, MONDAY).computed_at == at("10:05")


def test_a_rollup_takes_a_fixed_number_of_queries(region, hospital):
    def queries():
        roll_up()
        report(hospital)
        with CaptureQueriesContext(connection) as captured:
            roll_up()
        return len(captured)

    report(hospital)
    alone = queries()
    for code in "abcdef":
        report(make_facility(code, code, make_region(code, region)))

    assert queries() == alone


@pytest.mark.django_db(transaction=True)
def test_workers_and_reports_at_once_end_with_every_report_counted(region):
    def report_and_roll_up(facility):
        report(facility)
        roll_up()

    facilities = [make_facility(code, code, region) for code in "abcd"]

    at_once(*(lambda facility=facility: report_and_roll_up(facility) for facility in facilities))

    assert Rollup.objects.get(region=region).reporting == 4
    assert not PendingRollup.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_a_worker_leaves_the_roll_ups_to_one_that_is_at_them(region, hospital):
    report(hospital)
    with try_advisory_lock("rollups"):
        at_once(roll_up)
    assert not Rollup.objects.exists()
    assert coverage(region) == (1, 1)


def test_history_waits_for_an_import_until_it_ends_or_goes_silent(region, hospital, clock):
    RunningImport.objects.create(expires_at=timezone.now() + timedelta(minutes=2))
    load(hospital, date(2027, 1, 4))
    report(hospital)

    assert coverage(region) == (1, 1)
    assert not Rollup.objects.filter(date=date(2027, 1, 4)).exists()
    clock(at("10:08"))
    assert coverage(region, date(2027, 1, 4)) == (1, 1)


def test_a_report_that_arrives_during_the_arithmetic_is_counted(
    region, hospital, next_door, monkeypatch
):
    compute_rollups, late = services.compute_rollups, [next_door]

    def overtaken(*arguments):
        figures = compute_rollups(*arguments)
        if late:
            report(late.pop())
            roll_up()  # as another worker would
        return figures

    monkeypatch.setattr(services, "compute_rollups", overtaken)
    report(hospital)

    assert coverage(region) == (2, 2)
