"""Storing snapshots, and reading them whatever state the workers have left them in."""

from datetime import timedelta
from unittest.mock import Mock

import orjson
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from alerts.kinds import OVERDUE
from alerts.services.events import last_states
from facilities import journal
from facilities.db import locks
from facilities.models import Facility
from facilities.models.faults import Fault
from facilities.services.regions import change_region
from hospital import alerting, status, tasks
from hospital.models import StatusSnapshot
from hospital.snapshots import content, fallback, services
from hospital.snapshots.content import API, BOARD
from hospital.snapshots.queries import load_texts, read_snapshots, text_ref
from statewide.models import CurrentStatus
from statewide.services import report_status
from tests.alerts.telling import heard
from tests.caches import clear_process_caches
from tests.cast import (
    OVERRUN,
    api_as,
    at,
    change_facility,
    make_facility,
    make_person,
    pages_as,
    report,
)
from tests.held_locks import held, needs_row_locks
from tests.hospital.story import ACTOR

STATUS, PAGE = "/api/v1/regions/harbor/status/", "/regions/harbor/"


def sweep():
    tasks.watch_clock()
    tasks.prepare_snapshots()


def store_all():
    facilities = list(services.active_facilities())
    services.store_snapshots(services.read_statuses(facilities, timezone.now()))


def divert(facility, **values):
    values = {"diversion": "full", **values}
    report_status(actor=ACTOR, facility=facility, values=values, now=timezone.now())


def read(rendering=BOARD):
    return read_snapshots(Facility.objects.all(), rendering, timezone.now())


def all_stored():
    return all(each.stored_id for each in read())


def shown():
    """Return the one hospital's status as the API gives it."""
    [snapshot] = read(API)
    return orjson.loads(load_texts([text_ref(snapshot, "json")], API, timezone.now())[0])


def queries(work):
    with CaptureQueriesContext(connection) as made:
        work()
    return [query["sql"] for query in made if "SAVEPOINT" not in query["sql"]]


@pytest.fixture
def worked_out(monkeypatch):
    """Holds the code of each facility whose status is worked out, once for each time."""
    codes, join = [], status.status_from

    def counting(readers, facility):
        codes.append(facility.code)
        return join(readers, facility)

    monkeypatch.setattr(status, "status_from", counting)
    return codes


def test_a_report_is_worked_out_once_for_its_alert_and_every_reader(
    hospital, next_door, dispatcher, worked_out
):
    tasks.watch_journal()
    divert(hospital)
    worked_out.clear()
    tasks.watch_journal()
    for address in PAGE, f"{PAGE}ems/", f"{PAGE}wall/":
        clear_process_caches()
        assert "Full diversion" in pages_as(dispatcher).get(address).text
    assert api_as(dispatcher).get(STATUS).json()["summary"]["ems"]["full"] == 1
    sweep()
    assert worked_out == ["0042"]
    assert len(heard(dispatcher, "diversion")) == 1


def test_with_no_worker_a_process_works_each_change_out_once(hospital, next_door, worked_out):
    read()
    report(hospital)
    worked_out.clear()
    assert not [sql for sql in queries(read) if not sql.startswith("SELECT")]
    read()
    assert worked_out == ["0042"]


def test_stored_snapshots_are_read_in_one_query(hospital, next_door, far_away):
    sweep()
    assert len(queries(read)) == 1


def test_the_follower_makes_no_more_queries_for_more_hospitals(region):
    many = [make_facility(f"h{n}", f"H{n}", region, licensed_beds=900) for n in range(12)]

    def follow(some):
        tasks.watch_journal()
        for each in some:
            report(each)
        return len(queries(tasks.watch_journal))

    assert follow(many[:1]) == follow(many[1:]) <= 26


def test_the_follower_locks_only_a_hospital_with_news_and_one_at_a_time(
    hospital, next_door, far_away, monkeypatch
):
    report(hospital)
    divert(next_door)
    divert(far_away)
    monkeypatch.setattr(locks, "lock_available", taking := Mock(wraps=locks.lock_available))
    tasks.watch_journal()
    locked = [list(call.args[0]) for call in taking.call_args_list]
    assert locked == [[next_door.pk], [far_away.pk]]


def test_what_changes_before_the_lock_is_what_is_announced(hospital, dispatcher, monkeypatch):
    divert(hospital)
    compare = alerting.unannounced

    def and_then_reopen(states):
        monkeypatch.setattr(alerting, "unannounced", compare)
        divert(hospital, diversion="open")
        return compare(states)

    monkeypatch.setattr(alerting, "unannounced", and_then_reopen)
    tasks.watch_journal()
    assert not heard(dispatcher, "diversion")
    assert shown()["ems"] == "open"


def test_a_backlog_is_left_to_the_sweep_but_its_alerts_are_not(
    hospital, next_door, dispatcher, monkeypatch
):
    monkeypatch.setattr(alerting, "STORED_AT_ONCE", 1)
    divert(hospital)
    divert(next_door)
    tasks.watch_journal()
    assert (len(heard(dispatcher, "diversion")), StatusSnapshot.objects.count()) == (2, 1)
    sweep()
    assert all_stored()


def test_an_idle_sweep_works_nothing_out_and_writes_nothing(hospital, next_door, worked_out):
    sweep()
    worked_out.clear()
    made = queries(lambda: alerting.watch_clock(now=timezone.now()))
    assert not worked_out
    assert len(made) <= 8
    assert all(sql.startswith("SELECT") for sql in made)


def test_the_next_period_is_stored_before_it_begins(hospital, next_door, clock, worked_out):
    report(next_door)
    sweep()
    clock(at("10:20"))
    sweep()
    assert last_states(OVERDUE, [next_door.pk]) == {}
    clock(at("10:30"))
    worked_out.clear()
    assert all_stored()
    assert not worked_out


def test_a_prepared_snapshot_still_raises_its_alert(hospital, clock):
    report(hospital)
    clock(at("16:20"))
    sweep()
    assert not last_states(OVERDUE)
    clock(at("16:30"))
    assert shown()["overdue"] == ["worksheet"]
    sweep()
    assert last_states(OVERDUE) == {hospital.pk: "worksheet"}
    assert StatusSnapshot.objects.count() == 1


def test_a_report_in_the_last_minute_is_stored_for_the_next_period_too(hospital, clock):
    clock(at("10:29:30"))
    report(hospital)
    tasks.watch_journal()
    clock(at("10:30"))
    assert all_stored()


def test_a_report_outdates_the_prepared_snapshot_too(hospital, clock):
    clock(at("10:20"))
    sweep()
    divert(hospital)
    clock(at("10:31"))
    assert shown()["ems"] == "full"


def test_a_period_of_a_former_schedule_is_not_prepared(region, hospital, clock):
    clock(at("10:20"))
    sweep()
    values = {"follows_parent": False, "overdue_minutes": 50}
    change_region(actor=ACTOR, region=region, values=values, now=timezone.now())
    sweep()
    assert all_stored()


def test_a_sweep_that_runs_out_of_time_still_alerts(hospital, clock, monkeypatch):
    monkeypatch.setattr(services, "SECONDS_A_SWEEP", 0)
    clock(at("10:31"))
    sweep()
    assert last_states(OVERDUE) == {hospital.pk: "worksheet"}
    assert not StatusSnapshot.objects.exists()
    store_all()
    assert all_stored()


def test_a_slow_writer_cannot_pass_an_old_status_for_a_new_one(hospital):
    old = services.read_statuses(list(services.active_facilities()), timezone.now())
    divert(hospital)
    tasks.watch_journal()
    services.store_snapshots(old)
    assert shown()["ems"] == "full"
    sweep()
    assert all_stored()


def test_a_reader_whose_request_began_before_a_write_caches_no_wrong_status(hospital, clock):
    change_facility(hospital, active=False)
    clock(at("11:00"))
    change_facility(hospital, active=True)  # which excuses it from the collection that it missed
    read_snapshots(Facility.objects.all(), API, timezone.now() - timedelta(seconds=1))
    assert shown()["overdue"] == []


def test_a_snapshot_replaced_during_a_sweep_waits_for_the_next(hospital):
    tasks.watch_journal()
    seen = read()
    journal.restamp([hospital.pk])
    store_all()
    services.mark_swept(seen)
    assert not StatusSnapshot.objects.get().swept


def test_a_row_replaced_between_two_queries_is_worked_out_afresh(hospital):
    sweep()
    ref = text_ref(read()[0], "board_row")
    divert(hospital)
    StatusSnapshot.objects.all().delete()
    assert "Full diversion" in load_texts([ref], BOARD, timezone.now())[0]


def test_a_clock_set_back_shows_no_snapshot_from_its_future(hospital, clock):
    divert(hospital, diversion_until=at("10:15"))
    clock(at("10:20"))
    sweep()
    assert shown()["ems_expired"]
    clock(at("10:10"))
    assert not shown()["ems_expired"]


def test_other_code_ignores_a_snapshot_and_the_sweep_replaces_it(hospital):
    sweep()
    StatusSnapshot.objects.update(code_version="older")
    assert not all_stored()
    sweep()
    assert all_stored()


@pytest.mark.parametrize("column", ["header", "json", "board_row"])
def test_a_damaged_snapshot_changes_no_answer_and_is_replaced(
    hospital, next_door, dispatcher, clock, column
):
    def answers():
        page = pages_as(dispatcher).get(PAGE, headers={"HX-Request": "true"})
        return api_as(dispatcher).get(STATUS).content, page.content

    report(hospital, OVERRUN)
    sweep()
    before = answers()
    StatusSnapshot.objects.filter(facility=hospital).update(**{column: '["damaged'})
    clear_process_caches()
    assert answers() == before
    clock(at("10:15"))
    sweep()
    sweep()
    assert all_stored()
    assert not StatusSnapshot.objects.filter(**{column: '["damaged'}).exists()


def test_a_row_that_cannot_be_rendered_stays_with_its_hospital(hospital, next_door, monkeypatch):
    entry = content.board_entry

    def failing(each):
        return 1 / 0 if each.facility == hospital and not each.error else entry(each)

    monkeypatch.setattr(content, "board_entry", failing)
    tasks.watch_journal()
    sweep()
    unreadable = {each.facility_id: "unreadable" in each.entry.tallies for each in read()}
    assert unreadable == {hospital.pk: True, next_door.pk: False}
    assert [fault.subject_id for fault in Fault.objects.all()] == [hospital.pk]


def test_an_edit_in_the_database_reaches_an_open_feed_after_ten_minutes(
    hospital, dispatcher, clock
):
    api = api_as(dispatcher)
    sweep()
    asking = {"If-None-Match": api.get(STATUS)["ETag"]}
    clock(at("10:15"))
    sweep()
    assert api.get(STATUS, headers=asking).status_code == 304
    Facility.objects.update(name="Renamed")
    clock(at("10:25"))
    sweep()
    assert api.get(STATUS, headers=asking).json()["facilities"][0]["name"] == "Renamed"
    clock(at("10:30"))
    assert shown()["name"] == "Renamed"


def test_a_record_damaged_after_its_snapshot_comes_to_show_as_unreadable(hospital, clock):
    divert(hospital)
    sweep()
    CurrentStatus.objects.update(elements={"diversion": []})
    clock(at("10:15"))
    sweep()
    assert shown()["unreadable"]


def test_each_sweep_verifies_only_so_many_and_takes_them_in_turn(
    hospital, next_door, far_away, clock, worked_out, monkeypatch
):
    monkeypatch.setattr(services, "VERIFIED_A_SWEEP", 2)
    monkeypatch.setattr(services, "LOOK_AHEAD", timedelta(0))
    sweep()
    clock(at("10:15"))
    worked_out.clear()
    tasks.prepare_snapshots()
    assert len(worked_out) == 2
    tasks.prepare_snapshots()
    assert sorted(worked_out) == ["0042", "0043", "9001"]


def test_someone_who_joins_an_overdue_hospital_is_reminded(hospital, clock):
    divert(hospital, diversion="open", clinical="normal")
    clock(at("12:00", "2027-01-13"))
    sweep()
    nurse = make_person("new", "reporter", hospital)
    clock(at("12:10", "2027-01-13"))
    sweep()
    sweep()
    assert any("confirm your status" in subject for subject in heard(nurse))


def test_a_process_caches_only_so_many(hospital, next_door, far_away, monkeypatch):
    monkeypatch.setattr(fallback.cache, "_max_entries", 2)
    monkeypatch.setattr(fallback.cache, "_cull_frequency", 2)
    assert len(read()) == 3
    assert 0 < len(fallback.cache._cache) <= 2


@needs_row_locks
def test_a_locked_hospital_is_still_stored_and_read(transactional_db, hospital):
    report(hospital)
    with held(hospital):
        tasks.watch_journal()
        assert all_stored()
    assert not Fault.objects.exists()
