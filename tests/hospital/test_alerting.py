import pytest
from django.utils import timezone

from edimpact.rules.scorecard import ImpactFigures
from facilities.access import Actor
from facilities.services.regions import change_region
from hospital import alerting
from hospital.tasks import watch_clock, watch_journal
from statewide.tasks import watch_diversions
from surge.tasks import chase_worksheets
from tests.alerts.telling import declare, end, follow, heard, score_ed, set_status
from tests.cast import at, at_once, change_facility, report

CALM = ImpactFigures(20, 0, 0, 0, 0)
FULL = "on full diversion until Jan 12, 2027, 12:05 EST"
EXPIRED = "its full diversion expired at 12:05 EST and is unconfirmed"
OPEN = "open to ambulances"


@pytest.fixture
def sweep(clock):
    def sweep_at(*moments):
        for moment in moments:
            clock(at(moment) if isinstance(moment, str) else moment)
            for task in (chase_worksheets, watch_diversions, watch_clock, watch_journal):
                task()

    return sweep_at


def set_region(region, **values):
    change_region(actor=Actor.operator(), region=region, values=values, now=timezone.now())


def test_diversion_alerts_on_change_and_recovery_at_each_level(hospital, dispatcher, coordinator):
    follow(coordinator, hospital, diversion=2)
    special = {"diversion": "special", "diversion_services": ["Trauma"]}
    opened, full = {"diversion": "open"}, {"diversion": "full"}

    for values in (opened, special, special, opened, full, full, opened, opened):
        set_status(hospital, **values)

    trauma = "on special diversion for Trauma until Jan 12, 2027, 12:05 EST"
    assert heard(dispatcher) == [trauma, OPEN, FULL, OPEN]
    assert heard(coordinator) == [FULL, OPEN]


def test_open_is_never_said_while_evacuating_or_in_a_disaster(hospital, dispatcher, sweep):
    set_region(hospital.region.parent, reopen_diversions=True)
    set_status(hospital, diversion="full")
    declare(hospital)
    sweep("12:06")
    set_status(hospital, facility_status="evacuating", facility_comment="Flood")
    end(hospital)
    set_status(hospital, diversion="open")
    sweep("12:07")
    assert heard(dispatcher, "diversion") == [FULL]  # the critical alert says that it is closed

    set_status(hospital, facility_status="normal")

    assert heard(dispatcher, "diversion") == [FULL, OPEN]


def test_the_end_of_a_disaster_does_not_open_a_hospital_that_never_reported(hospital, dispatcher):
    declare(hospital)
    end(hospital)

    unknown = "no longer closed, but has not reported whether it takes ambulances"
    assert heard(dispatcher, "diversion") == [unknown]


@pytest.mark.parametrize(("reopens", "said"), [(False, EXPIRED), (True, OPEN)])
def test_the_end_of_a_diversion_is_announced_once(hospital, dispatcher, sweep, reopens, said):
    set_region(hospital.region.parent, reopen_diversions=reopens)
    set_status(hospital, diversion="full")

    sweep("12:04", "12:05", "12:06")

    assert heard(dispatcher) == [FULL, said]


def test_a_watcher_that_waited_does_not_take_an_expiry_back(hospital, dispatcher, sweep):
    set_status(hospital, diversion="full")
    sweep("12:05")

    alerting.watch_clock(now=at("12:04:59"))

    assert heard(dispatcher) == [FULL, EXPIRED]


def test_overdue_is_said_once_and_so_is_its_end(hospital, dispatcher, sweep):
    follow(dispatcher, hospital, overdue=1)
    report(hospital)

    sweep("16:29", "16:30", "16:31", at("10:10", "2027-01-13"))
    assert heard(dispatcher) == ["overdue with its worksheet"]

    report(hospital)
    sweep(at("10:11", "2027-01-13"), at("10:31", "2027-01-13"))
    assert heard(dispatcher) == ["overdue with its worksheet", "nothing is overdue any more"]


def test_a_missed_check_in_tells_the_supervisor_once(hospital, nurse, supervisor, sweep):
    report(hospital)
    score_ed(hospital, CALM)

    sweep("16:30", "16:31")

    assert heard(supervisor) == ["Overdue: the 16:00 EST worksheet for Mercy General"]


@pytest.mark.parametrize("has_nurse", [True, False])
def test_an_old_status_tells_each_person_once(hospital, supervisor, sweep, request, has_nurse):
    nurse = request.getfixturevalue("nurse") if has_nurse else None
    report(hospital)
    set_status(hospital, diversion="open", observed_at=at("11:00", "2027-01-11"))

    sweep("11:00", "11:01", "11:02")

    assert heard(nurse or supervisor) == ["confirm your status"]
    if nurse:
        assert heard(supervisor) == ["overdue with its status"]


def test_an_inactive_hospital_is_not_watched(hospital, dispatcher, sweep):
    set_status(hospital, diversion="full")
    change_facility(hospital, active=False)

    sweep("12:06")

    assert heard(dispatcher) == [FULL]


@pytest.mark.django_db(transaction=True)
def test_watchers_at_once_announce_once(hospital, dispatcher, clock):
    set_status(hospital, diversion="full")
    clock(at("12:06"))

    at_once(watch_clock, watch_clock, watch_journal)

    assert heard(dispatcher) == [FULL, EXPIRED]
