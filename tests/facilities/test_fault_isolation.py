import pytest
from django.db import InterfaceError, InternalError, connection, transaction

from facilities import fault_isolation
from facilities.db import locks
from facilities.models import Facility, Region
from facilities.models.faults import Fault
from tests.cast import at, at_once, make_facility
from tests.held_locks import held, needs_row_locks
from tests.process.installation import wait_for


@pytest.fixture
def hospitals(region):
    return [make_facility(f"H{n}", f"Hospital {n}", region) for n in range(5)]


def codes(broken=()):
    def work(some):
        if set(some) & set(broken):
            raise KeyError("a secret")
        return [each.code for each in some]

    return work


def test_the_others_are_done_and_the_culprit_is_logged_and_stored(hospitals, caplog):
    outcome = fault_isolation.run_isolated("job", hospitals, codes(hospitals[2:3]))
    assert outcome.results == ["H0", "H1", "H3", "H4"]
    assert list(outcome.failures) == [hospitals[2]]
    assert "job failed for Hospital 2" in caplog.text
    assert "Traceback" in caplog.text
    fault = Fault.objects.get()
    assert (fault.subject_name, fault.error, fault.locked) == ("Hospital 2", "KeyError", False)
    assert list(fault_isolation.failed_subjects("job", Facility.objects.all())) == [hospitals[2]]
    assert not fault_isolation.failed_subjects("job", Region.objects.all())


def test_a_fault_names_the_line_of_the_product_that_raised(hospital):
    fault_isolation.run_each_isolated("job", [hospital], lambda each: locks.lock_facilities(None))
    assert Fault.objects.get().error.startswith("TypeError in facilities.db.locks, line ")


def test_a_lasting_fault_keeps_its_start_and_is_logged_once_a_minute(hospital, clock, caplog):
    for time in ("10:05:00", "10:05:01", "10:06:00"):
        clock(at(time))
        fault_isolation.run_isolated("job", [hospital], codes([hospital]))
    fault = Fault.objects.get()
    assert (fault.first_at, fault.last_at) == (at("10:05"), at("10:06"))
    assert len(caplog.records) == 2


def test_a_fault_is_cleared_by_success_or_when_nothing_is_due(hospitals):
    fault_isolation.run_isolated("job", hospitals, codes(hospitals[:2]))
    fault_isolation.run_isolated("another", [], codes())
    fault_isolation.run_isolated("job", hospitals[:1], codes(), complete=False)
    assert Fault.objects.get().subject_name == "Hospital 1"
    fault_isolation.run_isolated("job", [], codes())
    assert not Fault.objects.exists()


def test_a_database_error_undoes_only_its_own_subject(hospitals):
    def rename(facility):
        row = Facility.objects.filter(pk=facility.pk)
        row.update(name="Renamed")
        if facility == hospitals[1]:
            row.update(code="H0")

    with transaction.atomic():
        fault_isolation.run_each_isolated("job", hospitals, rename)
    assert Facility.objects.exclude(name="Renamed").get() == hospitals[1]
    assert Fault.objects.get().error == "IntegrityError"


def test_an_outage_is_blamed_on_no_hospital(hospitals):
    def work(some):
        raise InterfaceError("connection already closed")

    with pytest.raises(InterfaceError):
        fault_isolation.run_isolated("job", hospitals, work)
    assert not Fault.objects.exists()


def test_a_reader_is_spared_without_a_query(hospitals, django_assert_num_queries, caplog):
    with django_assert_num_queries(0):
        outcome = fault_isolation.isolate(hospitals, codes(hospitals[:1]))
    assert outcome.results == ["H1", "H2", "H3", "H4"]
    assert "Could not read Hospital 0" in caplog.text


@needs_row_locks
def test_one_hospital_is_locked_at_a_time(transactional_db, hospitals):
    def locked_meanwhile(some):
        return at_once(locks.locked_facility_ids)

    outcome = fault_isolation.run_isolated("job", hospitals, locked_meanwhile, lock=True)
    assert outcome.results == [{each.pk} for each in hospitals]


@needs_row_locks
def test_no_row_is_tried_while_none_can_be_locked(
    transactional_db, hospitals, django_assert_num_queries
):
    with django_assert_num_queries(1):
        assert locks.locked_facility_ids() == set()


@needs_row_locks
def test_an_advisory_lock_that_cannot_be_released_ends_with_its_connection(transactional_db):
    def is_free():
        with locks.try_advisory_lock("job") as alone:
            return alone

    with pytest.raises(InternalError), locks.try_advisory_lock("job"):
        assert at_once(is_free) == [False]
        connection.cursor().execute("BEGIN; SELECT 1 / 0")
    wait_for(lambda: at_once(is_free) == [True], lambda: "still locked")


@needs_row_locks
@pytest.mark.parametrize("lock", [True, False])
def test_a_held_row_is_passed_over_until_it_is_free(transactional_db, hospitals, lock):
    @transaction.atomic
    def work(some):
        locks.lock_facilities(each.pk for each in some)
        return codes()(some)

    with held(hospitals[1]):
        assert fault_isolation.run_isolated("job", hospitals[:2], work, lock=lock).results == ["H0"]
    assert Fault.objects.get().locked
    assert fault_isolation.run_isolated("job", hospitals[:2], work, lock=lock).results == [
        "H0",
        "H1",
    ]
    assert not Fault.objects.exists()
