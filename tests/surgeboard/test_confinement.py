"""One hospital's fault, under the whole sweep."""

from datetime import timedelta
from unittest.mock import Mock

from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from alerts.kinds import OVERDUE
from alerts.services import events
from alerts.services.events import last_states
from facilities import fault_isolation
from facilities.access import Actor
from facilities.db import locks
from facilities.models import JournalEntry, Region
from facilities.models.faults import Fault
from facilities.services.regions import change_region
from hospital import alerting
from regional.models import Outlook, Rollup
from regional.situation.notifications import set_subscription
from statewide.models import CurrentStatus
from statewide.services import report_status
from surgeboard import bulkhead
from surgeboard.models import Heartbeat
from surgeboard.monitoring import heartbeats
from tests.alerts.telling import heard, set_status
from tests.cast import api_as, at, at_once, pages_as, report
from tests.held_locks import held, holding, needs_row_locks
from tests.reading import text_of

# The tasks that have no hospital, region, poll or webhook to confine a failure to.
WITHOUT_SUBJECTS = {
    "deliver_due",  # queues a task for each channel
    "forget_expired",
    "run_uploads",  # an upload's failure is stored on it
}


def divert(facility):
    values = {"diversion": "full"}
    report_status(actor=Actor.operator(), facility=facility, values=values, now=timezone.now())


def diversions_heard(person):
    return heard(person, "diversion")


def seen(administrator):
    return text_of(pages_as(administrator).get("/system/"))


def no_task_failed():
    return not Heartbeat.objects.filter(failures__gt=0).exists()


def test_every_swept_task_confines_its_failures(sweep, records, monkeypatch):
    monkeypatch.setattr(
        fault_isolation, "run_isolated", confine := Mock(wraps=fault_isolation.run_isolated)
    )
    sweep()
    confining = {call.args[0].partition(".")[0] for call in confine.call_args_list}
    swept = {name.rpartition(".")[2] for name in heartbeats.swept_tasks()}
    assert swept - confining == WITHOUT_SUBJECTS


def test_an_unreadable_status_delays_only_its_own_alerts(
    sweep, clock, hospital, next_door, dispatcher, neighbor, administrator, scrape
):
    divert(hospital)
    divert(next_door)
    stored = CurrentStatus.objects.filter(facility=hospital)
    sound = stored.get().elements
    stored.update(elements={"diversion": ["full", "not a time"]})

    sweep()
    assert len(diversions_heard(dispatcher)) == 1
    assert "A job is failing for Mercy General." in seen(administrator)
    assert "ValueError in statewide.models, line" in seen(administrator)
    assert scrape()["failing_subjects"] == 1
    clock(at("11:55"))
    sweep()
    assert any("your diversion ends" in subject for subject in heard(neighbor))
    assert last_states(OVERDUE) == {next_door.pk: "worksheet"}

    stored.update(elements=sound)
    sweep()
    assert len(diversions_heard(dispatcher)) == 2
    assert "Mercy General" not in seen(administrator)
    assert no_task_failed()


def test_a_follower_retries_without_waiting_for_the_sweep(hospital, next_door, dispatcher):
    divert(hospital)
    stored = CurrentStatus.objects.filter(facility=hospital)
    sound = stored.get().elements
    stored.update(elements={"diversion": []})
    set_status(next_door, clinical="normal")
    assert not diversions_heard(dispatcher)

    stored.update(elements=sound)
    set_status(next_door, clinical="normal")
    assert len(diversions_heard(dispatcher)) == 1


def test_an_unreadable_status_is_logged_once_however_many_others_report(
    hospital, next_door, caplog
):
    divert(hospital)
    CurrentStatus.objects.filter(facility=hospital).update(elements={"diversion": []})
    for _ in range(3):
        divert(next_door)
        alerting.watch_journal(now=timezone.now())
    assert sum("Mercy General" in record.message for record in caplog.records) == 1


@needs_row_locks
def test_a_backlog_of_reports_keeps_few_hospitals_locked_at_once(
    transactional_db, hospital, next_door, dispatcher, monkeypatch
):
    def unlocked():
        with transaction.atomic():
            return locks.lock_available([hospital.pk, next_door.pk])

    def announce(**arguments):
        free.extend(at_once(unlocked))
        events.announce(**arguments)

    free = []
    monkeypatch.setattr(alerting, "announce", announce)
    for each in hospital, next_door:
        report(each)
        divert(each)
    alerting.watch_journal(now=timezone.now())
    assert free == [{next_door.pk}, {hospital.pk}]
    assert len(diversions_heard(dispatcher)) == 2


@needs_row_locks
def test_a_locked_table_makes_a_board_unavailable_and_blames_no_hospital(
    transactional_db, hospital, next_door, coordinator, monkeypatch
):
    api = api_as(coordinator)
    monkeypatch.setitem(bulkhead.TIMEOUTS, "lock", 0.05)
    with holding(lambda: connection.cursor().execute(f"LOCK {CurrentStatus._meta.db_table}")):
        assert api.get("/api/v1/regions/harbor/status/").status_code == 503


def test_a_lock_that_a_backup_recorded_is_cleared_on_any_database(sweep, hospital):
    fault_isolation.run_isolated("watch_locks", [hospital], Mock(side_effect=TimeoutError))
    sweep()
    assert not Fault.objects.exists()


def test_a_diversion_that_cannot_be_reopened_holds_up_no_other(sweep, clock, hospital, next_door):
    values = {"reopen_diversions": True}
    change_region(
        actor=Actor.operator(), region=hospital.region.parent, values=values, now=at("10:05")
    )
    divert(hospital)
    divert(next_door)
    CurrentStatus.objects.filter(facility=hospital).update(elements={"diversion": []})
    clock(at("12:06"))
    sweep()
    assert CurrentStatus.objects.get(facility=next_door).diversion_until is None
    assert no_task_failed()


def test_a_damaged_region_stops_nothing_for_another(
    sweep, hospital, far_away, coordinator, outsider
):
    for person, region in (outsider, far_away.region), (coordinator, hospital.region):
        set_subscription(
            actor=Actor(person, "page"), region=region, wanted=True, now=timezone.now()
        )
    report(far_away, period="extra")
    report(hospital)
    Region.objects.filter(pk=far_away.region_id).update(time_zone="Nowhere/Land")

    sweep()
    assert Rollup.objects.get(region=hospital.region).reporting == 1
    assert Outlook.objects.get(facility=hospital).computed_at
    assert any("situation report" in subject for subject in heard(coordinator))
    assert {"mail_situations", "roll_up.schedule"} <= set(
        Fault.objects.values_list("job", flat=True)
    )
    assert no_task_failed()

    Region.objects.filter(pk=far_away.region_id).update(time_zone="America/Phoenix")
    sweep()
    assert Rollup.objects.filter(region=far_away.region).exists()
    assert not Fault.objects.exists()


def test_a_damaged_outlook_holds_up_no_other(sweep, hospital, next_door):
    Outlook.objects.create(facility=hospital, learned=["nonsense"])
    report(hospital)
    report(next_door)
    sweep()
    assert Outlook.objects.get(facility=next_door).computed_at
    assert Fault.objects.get().subject_name == "Outlook of Mercy General"

    Outlook.objects.filter(facility=hospital).update(learned={})
    sweep()
    assert Outlook.objects.get(facility=hospital).computed_at
    assert not Fault.objects.exists()


def test_a_damaged_journal_entry_is_set_aside_and_not_lost(sweep, hospital, next_door, far_away):
    sweep()
    report(hospital)
    entry = JournalEntry.objects.latest("id")
    JournalEntry.objects.filter(pk=entry.pk).update(data={})
    sweep()
    assert set(Fault.objects.values_list("subject_name", flat=True)) == {"Mercy General"}
    assert Rollup.objects.get(region=hospital.region).reporting == 0

    entry.save(update_fields=["data"])
    sweep()
    assert Rollup.objects.get(region=hospital.region).reporting == 1
    assert not Fault.objects.exists()


@needs_row_locks
def test_a_held_row_delays_only_its_own_alert(
    transactional_db, sweep, clock, hospital, next_door, dispatcher, administrator
):
    divert(hospital)
    divert(next_door)
    with held(hospital):
        sweep()
        assert len(diversions_heard(dispatcher)) == 1
        assert "Another database session holds a lock" in seen(administrator)
        assert "is locked in the database" not in seen(administrator)
        clock(timezone.now() + timedelta(minutes=1))
        sweep()
        assert "Mercy General is locked in the database." in seen(administrator)
    sweep()
    assert len(diversions_heard(dispatcher)) == 2
    assert not Fault.objects.exists()
    assert no_task_failed()


@needs_row_locks
def test_only_the_hospital_whose_row_is_held_is_refused(
    transactional_db, hospital, nurse, neighbor, monkeypatch
):
    def save(api, code):
        return api.post(f"/api/v1/facilities/{code}/status-reports/", {"diversion": "full"})

    ours, theirs = api_as(nurse), api_as(neighbor)
    monkeypatch.setitem(bulkhead.TIMEOUTS, "lock", 0.05)
    with held(hospital):
        refused = save(ours, "0042")
        assert (refused.status_code, refused["Retry-After"]) == (503, "10")
        # With no timeout, this would never end unless the first refusal had tripped the breaker.
        monkeypatch.setitem(bulkhead.TIMEOUTS, "lock", 0)
        assert save(ours, "0042").status_code == 503
        assert save(theirs, "0043").status_code == 201
        assert Client().get("/healthz").status_code == 200
    assert save(ours, "0042").status_code == 201


def test_saves_wait_less_as_a_hospital_crowds_and_then_trips():
    breaker = bulkhead.CircuitBreaker()

    def wait(key):
        with breaker.attempt(key) as seconds:
            return seconds

    with breaker.attempt("0042") as first:
        assert (first, wait("0042"), wait("0043")) == (3, 1, 3)
    breaker.trip("0042")
    assert (wait("0042"), wait("0043")) == (0.01, 3)
    breaker.reset("0042")
    assert wait("0042") == 3
