"""The order in which a backlog goes out, and by how many senders."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from alerts import outbox, tasks
from alerts.models import EMAIL, Delivery, Notice
from alerts.services import Message, send
from surge.reminders import send_due_reminders
from tests.alerts.telling import declare, set_status
from tests.cast import OVERRUN, at, make_person, report

PATIENCE = 120  # seconds: only so that a test that is going to fail ends


def queue_reminders(count):
    """The real reminder of each hospital that is due, copied to many addresses."""
    send_due_reminders(now=timezone.now())
    first = Delivery.objects.filter(channel=EMAIL).earliest("id")
    same = {name: getattr(first, name) for name in ("notice", "priority", "next_attempt_at")}
    Delivery.objects.bulk_create(
        Delivery(channel=EMAIL, address=f"{n}@example.org", **same) for n in range(count - 1)
    )


def subjects(mail_server):
    return [mail["Subject"].strip() for mail in mail_server.messages]


def test_critical_alerts_go_first_then_changes_of_status_then_reminders(
    hospital, next_door, nurse, coordinator, mail_server
):
    send_due_reminders(now=timezone.now())
    report(next_door, OVERRUN)
    set_status(hospital, diversion="full")
    declare(next_door)

    tasks.deliver(EMAIL)

    told = ["CRITICAL", "on full diversion", "surge indicator is red", "worksheet is due"]
    assert [word for s in subjects(mail_server) for word in told if word in s] == told


@pytest.mark.django_db(transaction=True)
def test_a_diversion_is_among_the_next_ten_mails_with_12000_reminders_going_out(
    hospital, nurse, dispatcher, mail_server
):
    queue_reminders(12_000)
    at_work, flowing, arrived = threading.Event(), threading.Event(), threading.Event()

    async def hold_the_twentieth(mail):
        if len(mail_server.messages) >= 20:
            at_work.set()
            await asyncio.to_thread(flowing.wait)
        if "diversion" in mail["Subject"] or len(mail_server.messages) > 100:
            arrived.set()

    def work():
        try:
            return outbox.deliver(EMAIL, timezone.now, arrived.is_set)
        finally:
            connection.close()

    mail_server.before_taking = hold_the_twentieth
    with ThreadPoolExecutor() as pool:
        run = pool.submit(work)
        try:
            assert at_work.wait(PATIENCE)
            set_status(hospital, diversion="full")
            before = len(mail_server.messages)
        finally:
            flowing.set()
        assert run.result(PATIENCE)

    assert any("on full diversion" in subject for subject in subjects(mail_server)[before:][:10])
    assert Delivery.objects.filter(channel=EMAIL, state="sent").count() == len(mail_server.messages)
    assert Delivery.objects.filter(state="waiting").count() > 11_900


@pytest.mark.parametrize("analyzed", [False, True])
def test_claiming_from_a_backlog_reads_an_index_and_sorts_nothing(nurse, mail_server, analyzed):
    queue_reminders(3000)
    explain = "EXPLAIN QUERY PLAN" if connection.vendor == "sqlite" else "EXPLAIN"
    with connection.cursor() as cursor:
        if analyzed:
            cursor.execute("ANALYZE alerts_delivery")
        with CaptureQueriesContext(connection) as queries:
            outbox._claim(EMAIL, timezone.now(), [1], [Delivery(pk=2, address="a@example.org")])
        reads = [q["sql"] for q in queries if q["sql"].startswith('SELECT "alerts_delivery"')]
        plans = []
        for sql in reads[:2]:
            cursor.execute(f"{explain} {sql}")
            plans.append(str(cursor.fetchall()))

    assert "delivery_leased" in plans[0]
    assert "delivery_queue" in plans[1]
    assert "Sort" not in plans[1]
    assert "B-TREE" not in plans[1]


def test_a_backlog_goes_over_several_connections_and_each_mail_once(nurse, mail_server):
    queue_reminders(30)
    together = asyncio.Barrier(outbox.MAIL_SENDERS)

    async def wait_for_the_others(mail):
        if not mail_server.messages:
            await together.wait()

    mail_server.before_taking = wait_for_the_others
    tasks.deliver(EMAIL)

    assert len({mail["To"] for mail in mail_server.messages}) == len(mail_server.messages) == 30
    assert set(Delivery.objects.filter(channel=EMAIL).values_list("state", "attempts")) == {
        ("sent", 1)
    }


def test_a_critical_alert_goes_though_the_server_allows_only_one_connection(
    hospital, nurse, coordinator, mail_server
):
    queue_reminders(30)
    declare(hospital)
    greeted = []

    async def let_in_the_last(server, session, envelope, hostname, responses):
        greeted.append(session)
        await asyncio.sleep(0.3)
        if session is not greeted[-1]:
            server.transport.close()
        session.host_name = hostname
        return responses

    mail_server.stop()
    mail_server.handle_EHLO = let_in_the_last
    mail_server.start()
    tasks.deliver(EMAIL)

    assert "CRITICAL" in mail_server.to(coordinator.email)[0]["Subject"]
    assert not Delivery.objects.filter(state="waiting").exists()


def test_mails_to_one_address_never_race(db, mail_server):
    numbers = [f"{n:02}" for n in range(15)]
    messages = [Message(n, n, "News.", emails=["a@example.org"]) for n in numbers]
    send(messages=messages, now=timezone.now())

    async def delay_the_first(mail):
        await asyncio.sleep(0.3 if mail["Subject"] == "00" else 0)

    mail_server.before_taking = delay_the_first
    tasks.deliver(EMAIL)

    assert subjects(mail_server) == numbers


def test_after_an_outage_a_diversion_does_not_wait_out_a_long_pause(
    hospital, dispatcher, mail_server, keep_trying
):
    mail_server.stop()
    set_status(hospital, diversion="full")
    keep_trying(8)

    mail_server.start()
    keep_trying(1, every=outbox.FIRST_RETRY)

    assert len(mail_server.to(dispatcher.email)) == 1


def test_a_task_leaves_the_rest_of_a_backlog_to_the_next(
    nurse, mail_server, monkeypatch, django_capture_on_commit_callbacks
):
    queue_reminders(3)
    monkeypatch.setattr(tasks, "TURN_SECONDS", -1)

    with django_capture_on_commit_callbacks() as queued:
        tasks.deliver.apply([EMAIL])

    assert [each.args for each in queued] == [("alerts.tasks.deliver", (EMAIL,))]


def test_a_pause_or_a_lease_from_a_fast_clock_holds_nothing_up(hospital, mail_server, clock):
    person = make_person("ann", "viewer", hospital)
    send(messages=[Message("news", "News", "News.", people=[person])], now=at("16:05"))
    Delivery.objects.filter(channel=EMAIL).update(leased_until=at("16:05:15"))

    assert outbox.channels_with_work(timezone.now()) == [EMAIL]
    tasks.deliver(EMAIL)

    assert subjects(mail_server) == [Notice.objects.get().subject]
