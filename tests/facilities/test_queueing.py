import threading
from uuid import uuid4

import pytest
from celery import Celery
from django.db import transaction
from django.utils import timezone

from alerts import tasks
from alerts.services import Message, send
from facilities import journal
from facilities.db import queueing
from regional.models import Rollup
from regional.tasks import roll_up
from surge.queries import status_of
from tests.cast import STRAINED, report
from tests.mail_server import free_port

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def use_broker(monkeypatch):
    def use(url):
        app = Celery(broker=url, set_as_current=False, fixups=[])
        app.conf.task_default_queue = uuid4().hex
        monkeypatch.setattr(queueing, "current_app", app)
        monkeypatch.setattr(queueing, "_paused_until", 0.0)
        monkeypatch.setattr(queueing, "_hung", False)
        monkeypatch.setattr(queueing, "WAIT_SECONDS", 60)
        return app

    return use


def queued(app):
    with app.connection() as broker, broker.SimpleQueue(app.conf.task_default_queue) as queue:
        messages = [queue.get_nowait() for _ in range(queue.qsize())]
        for message in messages:
            message.ack()
        return [(message.headers["task"], *message.payload[0]) for message in messages]


def test_followers_are_woken_when_a_report_commits_and_not_before(hospital, use_broker):
    app = use_broker("memory://")

    with transaction.atomic():
        report(hospital)
        assert queued(app) == []

    assert queued(app) == [(journal.run_followers.name,)]


def test_a_follower_that_fails_holds_up_no_other(hospital, settings, caplog):
    settings.JOURNAL_FOLLOWERS = ["os.getenv", *settings.JOURNAL_FOLLOWERS]  # it needs an argument
    report(hospital, STRAINED)

    journal.run_followers()

    assert caplog.text.count("os.getenv failed") == caplog.text.count(" failed, so") == 1
    assert Rollup.objects.get(region=hospital.region).colors["orange"] == 1


def test_the_sweep_queues_mail_that_is_waiting(mail_server, use_broker):
    send(messages=[Message("drill", "A drill", "", emails=["a@example.org"])], now=timezone.now())
    app = use_broker("memory://")

    tasks.deliver_due()

    assert queued(app) == [("alerts.tasks.deliver", "email")]


def test_reports_are_saved_with_the_broker_down_and_swept_up_later(hospital, use_broker, caplog):
    use_broker(f"redis://127.0.0.1:{free_port()}/0")

    report(hospital)
    report(hospital, STRAINED)

    assert status_of(hospital, timezone.now()).report.counts == STRAINED
    assert caplog.text.count("Could not queue") == 1
    roll_up()
    assert Rollup.objects.get(region=hospital.region).colors["orange"] == 1


def test_queueing_resumes_after_a_long_outage(use_broker, monkeypatch, caplog):
    monkeypatch.setattr(queueing, "PAUSE_SECONDS", 0)
    app = use_broker(f"redis://127.0.0.1:{free_port()}/0")
    tries = app.conf.broker_pool_limit + 1  # a leaked connection would leave the last one waiting

    for _ in range(tries):
        queueing.queue_on_commit("regional.tasks.roll_up")

    assert caplog.text.count("Could not queue") == tries


def test_a_task_that_waits_for_an_embedded_worker_is_queued_again_only_once_it_starts(
    hospital, use_broker
):
    app = use_broker("memory://")

    with queueing.merging_repeats():
        report(hospital)
        report(hospital, STRAINED)
        for channel in ("email", "webhook:1", "email"):
            queueing.queue_on_commit(tasks.deliver.name, channel)
        assert queued(app) == [
            (journal.run_followers.name,),
            (tasks.deliver.name, "email"),
            (tasks.deliver.name, "webhook:1"),
        ]

        tasks.deliver.apply(["email"])
        for channel in ("email", "webhook:1"):
            queueing.queue_on_commit(tasks.deliver.name, channel)
        assert queued(app) == [(tasks.deliver.name, "email")]


def test_a_task_that_never_started_is_queued_again_after_it_expires(use_broker, monkeypatch):
    monkeypatch.setattr(queueing, "EXPIRY_SECONDS", 0)
    app = use_broker("memory://")

    with queueing.merging_repeats():
        queueing.queue_on_commit(roll_up.name)
        queueing.queue_on_commit(roll_up.name)

    assert queued(app) == [(roll_up.name,)] * 2


def test_only_the_first_save_waits_for_a_broker_that_hangs(use_broker, monkeypatch):
    app, answers, waits = use_broker("memory://"), threading.Event(), []
    send_task, wait = app.send_task, queueing.wait
    monkeypatch.setattr(app, "send_task", lambda *a, **k: answers.wait(60) and send_task(*a, **k))
    monkeypatch.setattr(queueing, "wait", lambda sends, _: waits.append(sends) or wait(sends, 0))

    for channel in ("email", *["webhook:1"] * 20):
        queueing.queue_on_commit(tasks.deliver.name, channel)
    assert (len(waits), queued(app)) == (1, [])

    answers.set()
    queueing._sender().submit(int).result()
    assert queued(app) == [(tasks.deliver.name, "email"), (tasks.deliver.name, "webhook:1")]
