from contextlib import suppress

import pytest
from django.db import OperationalError, connection, transaction

from facilities.db.outages import is_outage
from facilities.db.timeouts import database_timeouts
from facilities.models import Facility
from tests.held_locks import needs_row_locks

pytestmark = [needs_row_locks, pytest.mark.django_db(transaction=True)]


def ask(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchone()[0]


def test_a_slow_statement_is_ended_and_is_no_outage():
    with database_timeouts(statement=0.01), pytest.raises(OperationalError) as raised:
        ask("SELECT pg_sleep(60)")
    assert not is_outage(raised.value)


def test_nothing_stays_on_the_connection_for_its_next_user():
    with database_timeouts(lock=3, idle_transaction=30):
        assert ask("SHOW lock_timeout") == "3s"
        for _ in range(2):
            with transaction.atomic():
                ask("SELECT 1")
                assert ask("SHOW idle_in_transaction_session_timeout") == "30s"
    assert ask("SHOW lock_timeout") == "0"


def test_an_inner_timeout_ends_with_its_block_even_by_a_rollback():
    with database_timeouts(lock=3, statement=20), transaction.atomic():
        with suppress(OperationalError), database_timeouts(statement=0.05), transaction.atomic():
            ask("SELECT pg_sleep(60)")
        assert ask("SHOW statement_timeout") == "20s"
        with database_timeouts(lock=1):
            assert (ask("SHOW lock_timeout"), ask("SHOW statement_timeout")) == ("1s", "20s")
        assert ask("SHOW lock_timeout") == "3s"


def test_an_export_can_still_read_through_a_server_side_cursor(hospital):
    with database_timeouts(statement=20):
        assert list(Facility.objects.iterator()) == [hospital]
