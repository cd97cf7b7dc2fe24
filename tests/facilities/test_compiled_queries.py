from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.db.transaction import TransactionManagementError
from django.utils import timezone

from facilities.db.compiled_queries import LONGEST_LIST, compiled_query
from facilities.models import ActiveSpan, Facility


@compiled_query
def with_ids(ids):
    return Facility.objects.filter(pk__in=ids, active=True).select_related("region")


def test_it_builds_the_query_once_and_reads_the_database_every_time(hospital):
    built = []

    @compiled_query
    def names(code):
        built.append(code)
        return Facility.objects.filter(code=code).values_list("name", flat=True)

    assert names(hospital.code) == [hospital.name]
    built.clear()
    Facility.objects.filter(pk=hospital.pk).update(name="Renamed")

    assert (names(hospital.code), names("nobody"), built) == (["Renamed"], [], [])


def test_rows_are_the_models_that_the_orm_gives(hospital, django_assert_num_queries):
    with django_assert_num_queries(1):
        [found] = with_ids([hospital.pk])
        fields = (found.active, found.region.am_time, found.region.created_at)

    assert fields == (True, hospital.region.am_time, hospital.region.created_at)
    assert with_ids([hospital.pk])[0] is not found


def test_each_argument_reaches_its_own_lookup_in_any_time_zone(hospital):
    @compiled_query
    def spans(until, facility_id, since):
        return ActiveSpan.objects.filter(facility=facility_id, began_at__range=(since, until))

    span, minute = hospital.active_spans.get(), timedelta(minutes=1)
    began = span.began_at.astimezone(hospital.zone)

    assert spans(began + minute, hospital.pk, began - minute) == [span]
    assert spans(began - minute, hospital.pk, began + minute) == []
    assert spans(began + minute, hospital.pk + 1000, began - minute) == []


@pytest.mark.parametrize("others", [[], [0], [2**40], [None], [0] * LONGEST_LIST])
def test_a_list_of_any_length_or_range_gives_the_same_rows(hospital, others):
    assert with_ids([*others, hospital.pk]) == [hospital]
    assert with_ids(others) == []


def test_a_queryset_runs_as_a_subquery(hospital):
    assert with_ids(Facility.objects.filter(pk=hospital.pk)) == [hospital]


@pytest.mark.parametrize(
    "since", [lambda now: now - timedelta(days=1), lambda now: now.replace(month=6)]
)
def test_a_value_derived_from_an_argument_is_refused_since_it_would_be_frozen(db, since):
    query = compiled_query(lambda now: ActiveSpan.objects.filter(began_at__gt=since(now)))

    with pytest.raises(TypeError, match="unchanged"):
        query(timezone.now())


@pytest.mark.django_db(transaction=True)
def test_each_thread_reads_through_its_own_connection(hospital):
    def read():
        try:
            return with_ids([hospital.pk])
        finally:
            connection.close()

    with transaction.atomic(), ThreadPoolExecutor(1) as pool:
        Facility.objects.filter(pk=hospital.pk).update(active=False)

        assert (with_ids([hospital.pk]), pool.submit(read).result()) == ([], [hospital])


@pytest.mark.django_db(transaction=True)
@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no row locks")
def test_a_lock_outside_a_transaction_is_still_refused(hospital):
    locked = compiled_query(lambda pk: Facility.objects.filter(pk=pk).select_for_update())
    with transaction.atomic():
        assert locked(hospital.pk) == [hospital]

    with pytest.raises(TransactionManagementError):
        locked(hospital.pk)
