import threading
from functools import partial
from uuid import uuid4

import pytest
from celery import Celery
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from alerts import tasks
from alerts.services import Message, send
from facilities import journal
from facilities.db import queueing
from regional.models import Rollup
from regional.tasks import roll_up
from surge.queries import status_of
from tests.cast import OVERRUN, QUIET, STRAINED, at, report
from tests.mail_server import free_port
from tests.process.installation import wait_for

pytestmark = pytest.mark.django_db(transaction=True)
DAY = 24 * 3600
FOLLOWERS = [(name,) for name in settings.JOURNAL_FOLLOWERS]


@pytest.fixture
def use_broker(monkeypatch, clock):
    """Gives a broker of the test's own. Each debounce window lasts longer than the test."""

    def use(url):
        queueing.flush()
        app = Celery(broker=url, set_as_current=False, fixups=[])
        app.conf.task_default_queue = uuid4().hex
        app.conf.broker_transport_options = {"global_keyprefix": f"{uuid4().hex}:"}
        monkeypatch.setattr(queueing, "current_app", app)
        monkeypatch.setattr(queueing, "DEBOUNCE_SECONDS", DAY)
        monkeypatch.setattr(queueing, "FLUSH_SECONDS", 60)
        monkeypatch.setattr(queueing, "_debouncer", queueing.Debouncer())
        return app

    yield use
    monkeypatch.setattr(queueing, "PAUSE_SECONDS", DAY)
    queueing.flush()


def settle(debouncer=None):
    wait_for((debouncer or queueing._debouncer).is_idle, lambda: "still sending")


def queued(app):
    settle()
    with app.connection() as broker:
        take = partial(broker.default_channel.basic_get, app.conf.task_default_queue, no_ack=True)
        messages = list(iter(take, None))
        return [(message.headers["task"], *message.payload[0]) for message in messages]


def test_followers_are_woken_when_a_report_commits_and_not_before(hospital, use_broker):
    app = use_broker("memory://")

    with transaction.atomic():
        report(hospital)
        assert queued(app) == []

    assert queued(app) == FOLLOWERS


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

    settle()
    assert status_of(hospital, timezone.now()).report.counts == STRAINED
    assert caplog.text.count("Could not queue") == 1
    roll_up()
    assert Rollup.objects.get(region=hospital.region).colors["orange"] == 1


def test_queueing_resumes_after_a_long_outage(use_broker, monkeypatch, caplog):
    monkeypatch.setattr(queueing, "PAUSE_SECONDS", 0)
    app = use_broker("memory://")
    # A leaked connection would leave the last one waiting.
    failures, send_task = [OSError()] * (app.conf.broker_pool_limit + 1), app.send_task

    def send_once_it_is_back(*arguments, **options):
        if failures:
            raise failures.pop()
        send_task(*arguments, **options)

    monkeypatch.setattr(app, "send_task", send_once_it_is_back)
    queueing.queue_on_commit(roll_up.name)

    assert queued(app) == [(roll_up.name,)]
    assert caplog.text.count("Could not queue") == 1


def test_a_burst_sends_each_task_once_at_its_start_and_once_after_it(hospital, use_broker):
    app = use_broker("memory://")

    report(hospital)
    assert queued(app) == FOLLOWERS
    for counts in STRAINED, OVERRUN, QUIET:
        report(hospital, counts)
    assert queued(app) == []

    queueing.flush()
    assert queued(app) == FOLLOWERS


def test_each_channel_has_its_own_window(use_broker):
    app = use_broker("memory://")

    for channel in ("email", "webhook:1", "email"):
        queueing.queue_on_commit(tasks.deliver.name, channel)
        settle()

    assert queued(app) == [(tasks.deliver.name, "email"), (tasks.deliver.name, "webhook:1")]


def test_a_request_in_a_used_window_is_sent_when_the_window_ends(use_broker, clock):
    app = use_broker("memory://")
    app.conf.debounce_seconds = {roll_up.name: 0.2}
    queueing.queue_on_commit(roll_up.name)
    assert queued(app) == [(roll_up.name,)]

    clock(at("09:05"))  # a clock that is set back does not lengthen the window
    queueing.queue_on_commit(roll_up.name)

    assert wait_for(lambda: queued(app), lambda: "never sent") == [(roll_up.name,)]


@pytest.mark.skipif(not settings.REDIS_URL, reason="needs TEST_REDIS_URL")
def test_processes_share_a_window_and_the_one_that_lost_it_sends_later(use_broker, clock):
    app = use_broker(settings.REDIS_URL)
    app.conf.debounce_seconds = {roll_up.name: 300}
    clock(at("10:04:59.9"))  # so a process that is refused asks again every tenth of a second
    other = queueing.Debouncer()
    queueing.queue_on_commit(roll_up.name)
    settle()

    other.request((roll_up.name, ()))
    settle(other)
    assert queued(app) == [(roll_up.name,)]

    clock(at("10:05"))
    assert wait_for(lambda: queued(app), lambda: "never sent") == [(roll_up.name,)]


def test_no_save_waits_for_a_broker_that_hangs(use_broker, monkeypatch):
    app, answers = use_broker("memory://"), threading.Event()
    send_task = app.send_task
    monkeypatch.setattr(app, "send_task", lambda *a, **k: answers.wait(60) and send_task(*a, **k))

    for channel in ("email", *["webhook:1"] * 20):
        queueing.queue_on_commit(tasks.deliver.name, channel)
    assert not queueing._debouncer.is_idle()

    answers.set()
    assert queued(app) == [(tasks.deliver.name, "email"), (tasks.deliver.name, "webhook:1")]
