from datetime import date, datetime, time

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from alerts.models import EMAIL, Notice
from alerts.queries import inbox
from alerts.tasks import deliver
from facilities.access import Actor
from facilities.models import Facility
from facilities.models.faults import Fault
from facilities.services.people import set_active
from facilities.services.regions import change_region
from surge.tasks import chase_worksheets
from tests.cast import at, at_once, change_facility, make_facility, make_person, make_region, report
from tests.held_locks import held, needs_row_locks

DUE = "Mercy General: the 10:00 EST worksheet is due"
OVERDUE = "Overdue: the 10:00 EST worksheet for Mercy General"


@pytest.fixture
def sweep(clock):
    def sweep_at(*moments):
        for moment in moments:
            clock(at(moment) if isinstance(moment, str) else moment)
            chase_worksheets()

    return sweep_at


def notices(person):
    return [delivery.notice for delivery in inbox(person).reverse()]


def subjects(person):
    return [notice.subject for notice in notices(person)]


def test_the_nurse_then_the_supervisor_then_the_coordinator_is_told(
    sweep, nurse, supervisor, coordinator, dispatcher, outsider
):
    for moment, told in [
        ("09:59", [0, 0, 0]),
        ("10:00", [1, 0, 0]),
        ("10:29", [1, 0, 0]),
        ("10:30", [1, 1, 0]),
        ("10:59", [1, 1, 0]),
        ("11:00", [1, 1, 1]),
        ("15:59", [1, 1, 1]),
        ("16:00", [2, 1, 1]),
    ]:
        sweep(moment)
        assert [len(notices(p)) for p in (nurse, supervisor, coordinator)] == told, moment

    assert (subjects(nurse)[0], subjects(supervisor)) == (DUE, [OVERDUE])
    assert subjects(dispatcher) == []
    assert "Mercy" not in "".join(notice.body for notice in notices(outsider))


def test_a_reminder_is_mailed_with_a_link_to_the_check_in(sweep, nurse, mail_server):
    sweep("10:00")

    deliver(EMAIL)

    [mail] = mail_server.to("nurse@example.org")
    assert mail["Subject"] == DUE
    assert f"http://testserver{reverse('check_in', args=['0042'])}" in mail.get_content()


@pytest.mark.parametrize("due", ["2027-03-14T14:00Z", "2027-11-07T15:00Z"])
def test_a_reminder_keeps_to_local_time_across_a_clock_change(sweep, nurse, due):
    moment = datetime.fromisoformat(due)

    sweep(moment.replace(hour=moment.hour - 1, minute=59), moment, moment.replace(hour=16))

    assert [notice.created_at for notice in notices(nurse)] == [moment]


def test_a_coordinator_gets_one_list_for_all_their_regions(
    sweep, state, region, hospital, next_door, coordinator
):
    make_person("coordinator", "coordinator", state)
    make_facility("1", "Upstate", make_region("North", state))
    report(next_door)

    sweep("11:00", "11:01")

    [notice] = notices(coordinator)
    assert notice.subject == "Not reported: 2 hospitals, 10:00 EST worksheet"
    assert notice.body.splitlines()[2:] == ["- Mercy General, 555-0142", "- Upstate"]


def test_with_no_active_reporter_bed_managers_and_supervisors_are_reminded(
    sweep, hospital, nurse, supervisor
):
    bed_manager = make_person("beds", "bed_manager", hospital)
    set_active(actor=Actor.operator(), person=nurse, active=False, now=timezone.now())

    sweep("10:05")

    assert [subjects(p) for p in (nurse, bed_manager, supervisor)] == [[], [DUE], [DUE]]


def test_a_health_officer_hears_only_of_hospitals_with_no_coordinator(
    sweep, state, hospital, coordinator
):
    officer = make_person("officer", "health_officer", state)
    make_facility("1", "Upstate", make_region("North", state))

    sweep("11:00")

    assert [notice.body.splitlines()[2:] for notice in notices(officer)] == [["- Upstate"]]


@pytest.mark.parametrize("excuse", [report, lambda f: change_facility(f, active=False)])
def test_a_hospital_that_has_reported_or_is_inactive_is_not_chased(
    sweep, hospital, nurse, supervisor, coordinator, excuse
):
    excuse(hospital)

    sweep("10:05", "10:30", "11:00")

    assert not Notice.objects.exists()


def test_a_report_ends_the_chase(sweep, hospital, nurse, supervisor, coordinator):
    sweep("10:05")
    report(hospital)

    sweep("11:00")

    assert Notice.objects.get().subject == DUE


def test_an_unscheduled_report_or_a_back_fill_does_not_end_the_chase(sweep, hospital, nurse):
    report(hospital, period="extra")
    report(hospital, period="pm", date=date(2027, 1, 11))

    sweep("10:05")

    assert subjects(nurse) == [DUE]


def test_after_an_outage_only_the_current_collection_is_chased(
    sweep, nurse, supervisor, coordinator
):
    sweep(at("16:40", "2027-01-15"))

    assert [len(notices(p)) for p in (nurse, supervisor, coordinator)] == [1, 1, 0]
    assert all("16:00 EST worksheet of Fri, Jan 15" in n.body for n in Notice.objects.all())


def test_each_hospital_is_chased_in_its_own_zone(sweep, region, nurse, coordinator):
    lakeside = make_facility("1", "Lakeside", region, time_zone="America/Chicago")
    western = make_person("western", "reporter", lakeside)

    sweep("10:00", "10:59", "11:00", "11:59", "12:00")

    assert [(n.subject, n.created_at) for n in notices(western)] == [
        ("Lakeside: the 10:00 CST worksheet is due", at("11:00"))
    ]
    assert [(n.subject, n.created_at) for n in notices(coordinator)] == [
        ("Not reported: 1 hospital, 10:00 EST worksheet", at("11:00")),
        ("Not reported: 1 hospital, 10:00 CST worksheet", at("12:00")),
    ]


def test_the_times_are_the_regions(sweep, state, nurse, supervisor):
    values = {"am_time": time(11), "overdue_minutes": 5}
    change_region(actor=Actor.operator(), region=state, values=values, now=timezone.now())

    sweep("10:59", "11:00", "11:04", "11:05")

    assert [notices(p)[0].created_at for p in (nurse, supervisor)] == [at("11:00"), at("11:05")]


def move(region, **values):
    change_region(actor=Actor.operator(), region=region, values=values, now=timezone.now())


def told_at(*people):
    zone = at("10:00").tzinfo
    return [[f"{n.created_at.astimezone(zone):%H:%M}" for n in notices(each)] for each in people]


def test_a_collection_moved_later_is_chased_again_from_the_first_step(
    sweep, state, nurse, supervisor, coordinator
):
    sweep("10:05", "10:30", "10:35")
    move(state, am_time=time(10, 55))

    sweep("10:54", "10:55", "10:56", "11:24", "11:25", "11:54", "11:55", "11:56")

    assert told_at(nurse, supervisor, coordinator) == [
        ["10:05", "10:55"],
        ["10:30", "11:25"],
        ["11:55"],
    ]
    assert subjects(nurse)[1] == "Mercy General: the 10:55 EST worksheet is due"


@pytest.mark.parametrize("change", [{"am_time": time(9, 45)}, {"escalate_minutes": 45}])
def test_a_step_moved_earlier_is_not_taken_twice(
    sweep, state, nurse, supervisor, coordinator, change
):
    sweep("10:05", "10:30", "11:00")
    move(state, **change)

    sweep("11:01", "11:02")

    assert told_at(nurse, supervisor, coordinator) == [["10:05"], ["10:30"], ["11:00"]]


def test_a_chase_while_the_clock_was_fast_does_not_replace_the_real_one(
    sweep, hospital, nurse, supervisor, coordinator
):
    report(hospital)
    sweep("16:00", "16:30", "17:00")

    sweep("11:01", "15:59")
    assert [len(notices(p)) for p in (nurse, supervisor, coordinator)] == [1, 1, 1]
    sweep("16:00", "16:01")
    assert [len(notices(p)) for p in (nurse, supervisor, coordinator)] == [2, 1, 1]
    sweep("16:30", "17:00", "17:01")
    assert [len(notices(p)) for p in (nurse, supervisor, coordinator)] == [2, 2, 2]


def test_a_hospital_that_cannot_be_read_keeps_no_other_from_being_chased(
    sweep, hospital, next_door, nurse, neighbor, coordinator
):
    Facility.objects.filter(pk=next_door.pk).update(time_zone="Nowhere/Damaged")
    sweep("11:00", "11:01")

    assert (subjects(nurse), subjects(neighbor)) == ([DUE], [])
    assert subjects(coordinator) == ["Not reported: 1 hospital, 10:00 EST worksheet"]
    assert list(Fault.objects.values_list("job", "subject_name")) == [
        ("chase_worksheets", "St. Anne")
    ]

    Facility.objects.filter(pk=next_door.pk).update(time_zone="America/New_York")
    sweep("11:02")
    assert len(notices(neighbor)) == 2
    assert notices(coordinator)[1].body.endswith("- St. Anne")
    assert not Fault.objects.exists()


@needs_row_locks
@pytest.mark.django_db(transaction=True)
def test_a_hospital_whose_row_is_locked_is_chased_with_the_rest(sweep, next_door, nurse, neighbor):
    with held(next_door):
        sweep("10:05")
    assert [len(notices(person)) for person in (nurse, neighbor)] == [1, 1]


@pytest.mark.django_db(transaction=True)
def test_two_sweeps_at_once_send_one(clock, nurse, supervisor, coordinator, mail_server):
    clock(at("11:00"))

    at_once(chase_worksheets, chase_worksheets)
    deliver(EMAIL)

    for person in (nurse, supervisor, coordinator):
        assert (len(notices(person)), len(mail_server.to(person.email))) == (1, 1)


def test_a_sweep_takes_a_fixed_number_of_queries(sweep, region, nurse, coordinator):
    def queries(moment):
        with CaptureQueriesContext(connection) as captured:
            sweep(moment)
        return len(captured)

    sweep("09:00")  # the first makes its cursors
    make_person("second", "reporter", nurse.grants.get().facility)
    alone = queries("11:00")
    for code in "abcdef":
        make_person(code, "supervisor", make_facility(code, code, make_region(code, region)))

    assert queries("17:00") == alone
    assert queries("17:01") == 11  # each reads an index
