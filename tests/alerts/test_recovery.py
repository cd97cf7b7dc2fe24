"""What the outbox does when its sender is slow or dead, or its database goes away."""

import threading
from datetime import timedelta

import pytest
from celery.beat import Scheduler
from django.db import OperationalError
from django.utils import timezone

from alerts import channels, leases, outbox, tasks
from alerts.models import EMAIL, Delivery
from alerts.services import Message, send
from facilities.db import outages
from surgeboard.celery import app
from tests.cast import at

pytestmark = pytest.mark.usefixtures("db", "clock")


def post(to="a@example.org"):
    send(messages=[Message(to, "A drill", "Only a drill.", emails=[to])], now=timezone.now())


@pytest.fixture
def while_sending(monkeypatch):
    def arrange(act):
        def act_once(delivery):
            monkeypatch.setattr(channels, "text_of", text_of)
            act()
            return text_of(delivery)

        text_of = channels.text_of
        monkeypatch.setattr(channels, "text_of", act_once)

    return arrange


def test_a_dead_sender_holds_up_its_channel_for_fifteen_seconds(mail_server, clock, while_sending):
    def die():
        raise SystemExit

    post()
    while_sending(die)
    with pytest.raises(SystemExit):
        tasks.deliver(EMAIL)
    post("b@example.org")

    clock(at("10:05:15"))
    tasks.deliver(EMAIL)

    assert [mail["To"] for mail in mail_server.messages] == ["a@example.org", "b@example.org"]


def test_a_slow_sender_in_this_process_is_not_taken_over(mail_server, clock, while_sending):
    post()
    while_sending(lambda: (clock(at("10:06")), tasks.deliver(EMAIL)))

    tasks.deliver(EMAIL)

    assert (len(mail_server.messages), Delivery.objects.get().attempts) == (1, 1)


def test_a_slow_sender_asks_for_more_time(monkeypatch):
    asked, renewed = threading.Event(), []

    def renew(ids):
        renewed.append(ids)
        asked.set()

    monkeypatch.setattr(leases, "renew", renew)
    monkeypatch.setattr(leases, "RENEW_SECONDS", 0.01)
    monkeypatch.setattr(leases, "_keeper", None)

    with leases.renewing_lease(Delivery(pk=7)):
        assert asked.wait(60)

    assert (renewed[0], leases.held_delivery_ids()) == ([7], [])


def test_renewing_extends_a_lease_and_revives_none(mail_server, clock):
    post()
    post("b@example.org")
    deliveries = Delivery.objects.order_by("address")
    deliveries.filter(address="a@example.org").update(leased_until=at("10:05:15"))

    clock(at("10:05:10"))
    leases.renew([delivery.pk for delivery in deliveries.all()])

    assert [delivery.leased_until for delivery in deliveries.all()] == [at("10:05:25"), None]


@pytest.mark.django_db(transaction=True)
def test_a_database_restart_just_after_sending_repeats_nothing(mail_server, clock, monkeypatch):
    mark_sent, failures = outbox._mark_sent, [OperationalError()] * 2

    def mark_once_it_is_back(*arguments):
        if failures:
            raise failures.pop()
        mark_sent(*arguments)

    monkeypatch.setattr(outbox, "_mark_sent", mark_once_it_is_back)
    monkeypatch.setattr(outages, "PAUSE_SECONDS", 0)
    post()

    tasks.deliver(EMAIL)
    clock(at("10:10"))
    tasks.deliver(EMAIL)

    assert (len(mail_server.messages), Delivery.objects.get().state) == (1, "sent")


def test_beat_sweeps_as_it_starts_and_then_on_the_minute(clock):
    clock(at("10:05:20"))
    sweep = Scheduler(app).schedule["sweep"]

    assert sweep.is_due().is_due
    assert tuple(next(sweep).is_due()) == (False, 40)


def test_beat_looks_at_the_outbox_between_sweeps():
    entry = Scheduler(app).schedule["outbox"]

    assert entry.task == tasks.deliver_due.name
    assert entry.schedule.run_every == timedelta(seconds=5)


def test_in_a_rush_reminders_go_before_mail_and_mail_before_the_followers(settings):
    def priority(task):
        return app.amqp.router.route({}, task).get("priority", 0)

    assert {priority(task) for task in ["surgeboard.tasks.sweep", *settings.SWEEP_TASKS]} == {0}
    assert 0 < priority(tasks.deliver.name) < min(map(priority, settings.JOURNAL_FOLLOWERS))
    assert priority(tasks.deliver.name) < priority("facilities.journal.run_followers")
