"""A backlog of reminders, which the outbox prefetches and claims one statement at a time."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from alerts import outbox
from alerts.models import EMAIL, Delivery
from alerts.services import Message, send
from tests.alerts.test_priorities import queue_reminders
from tests.cast import at, at_once, report


def emails():
    return Delivery.objects.filter(channel=EMAIL).order_by("id")


def queries_to_deliver():
    with CaptureQueriesContext(connection) as queries:
        outbox.deliver(EMAIL, timezone.now)
    return [query["sql"] for query in queries]


def test_each_reminder_costs_one_statement_to_claim_and_one_to_mark(nurse, mail_server):
    queue_reminders(60)

    queries = queries_to_deliver()

    assert len(mail_server.messages) == 60
    assert sum("UPDATE alerts_delivery SET leased_until" in sql for sql in queries) == 59


def test_reminders_that_a_report_has_overtaken_are_dropped_together(hospital, nurse, mail_server):
    queue_reminders(60)
    report(hospital)

    queries = queries_to_deliver()

    assert not mail_server.messages
    assert set(emails().values_list("state", "last_error")) == {
        ("dropped", "The worksheet is no longer due.")
    }
    assert sum("'dropped', " in sql and "UPDATE" in sql for sql in queries) == 2


@pytest.mark.parametrize(
    ("meanwhile", "claimed"),
    [
        (lambda: None, True),
        (lambda: emails().update(attempts=1), False),
        (lambda: emails().update(state="dropped"), False),
        (lambda: emails().filter(person=None).update(leased_until=at("10:05:10")), False),
        (lambda: emails().filter(person=None).update(leased_until=at("10:04:59")), True),
        (
            lambda: send(messages=[Message("a", "A", "", emails=["a@b.org"])], now=at("10:05")),
            False,
        ),
    ],
    ids=["nothing", "tried", "dropped", "another run", "a dead run", "more urgent"],
)
def test_a_prefetched_reminder_is_claimed_only_if_it_is_still_next(
    nurse, mail_server, meanwhile, claimed
):
    queue_reminders(2)
    first = emails().first()
    meanwhile()

    assert outbox._claim_prefetched(first, timezone.now(), []) == claimed
    assert bool(emails().first().leased_until) == claimed


@pytest.mark.django_db(transaction=True)
def test_runs_at_once_send_each_reminder_of_a_backlog_once(nurse, mail_server):
    queue_reminders(60)

    at_once(*[lambda: outbox.deliver(EMAIL, timezone.now)] * 3)
    outbox.deliver(EMAIL, timezone.now)

    assert len({mail["To"] for mail in mail_server.messages}) == len(mail_server.messages) == 60


def test_the_check_for_urgent_messages_does_not_read_the_backlog(nurse, mail_server):
    if connection.vendor != "postgresql":
        pytest.skip("reads PostgreSQL's statistics")
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE alerts_delivery")  # while it is empty, as before a rush
        queue_reminders(2000)
        first = emails().first()
        read = (
            "SELECT pg_stat_get_xact_tuples_returned('alerts_delivery'::regclass)"
            " + pg_stat_get_xact_tuples_returned('delivery_queue'::regclass)"
        )
        cursor.execute(read)
        [before] = cursor.fetchone()
        assert outbox._claim_prefetched(first, timezone.now(), [])
        cursor.execute(read)
        assert cursor.fetchone()[0] - before < 10
