import re
from datetime import timedelta
from unittest.mock import Mock

import pytest
from celery import current_app
from django.db import InterfaceError, OperationalError, connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from alerts.models import Delivery, Notice
from facilities.models import JournalEntry, Region
from regional.rollups.services import roll_up_changes
from surgeboard.models import Heartbeat
from surgeboard.monitoring import heartbeats
from surgeboard.monitoring.jobs import job_name
from tests.cast import ROOT, api_as, at, pages_as

BANNER = "Reminders have stopped running"


def page(person, path="/account/"):
    return pages_as(person).get(path, follow=True).text


def test_the_sweep_and_each_of_its_tasks_leave_a_heartbeat(sweep, clock, scrape):
    sweep()
    beats = dict(Heartbeat.objects.values_list("task", "succeeded_at"))
    assert beats == dict.fromkeys([heartbeats.SWEEP, *heartbeats.swept_tasks()], at("10:05"))
    assert set(heartbeats.REMINDERS) <= set(beats)
    assert scrape()["scheduler_heartbeat_timestamp_seconds"] == at("10:05").timestamp()


def test_a_follower_woken_by_a_report_writes_no_heartbeat(sweep):
    assert current_app.tasks["regional.tasks.roll_up"].apply().successful()
    assert not Heartbeat.objects.exists()


def test_the_banner_comes_when_the_sweep_stops_and_goes_when_it_runs(sweep, clock, administrator):
    sweep()
    clock(at("10:10"))
    assert BANNER not in page(administrator)
    clock(at("10:11"))
    assert BANNER in page(administrator)
    assert "The scheduler has not run" in page(administrator, "/system/")
    sweep()
    assert BANNER not in page(administrator)


def test_a_new_installation_has_five_minutes_to_start(clock, administrator, scrape):
    assert BANNER not in page(administrator)
    assert "Not yet run" in page(administrator, "/system/")
    assert scrape()["reminders_running"] == 1
    clock(at("10:11"))
    assert BANNER in page(administrator)
    assert scrape()["reminders_running"] == 0


def test_a_failing_task_is_not_hidden_by_the_sweep(
    sweep, clock, administrator, monkeypatch, scrape
):
    name = "surge.tasks.chase_worksheets"
    sweep()
    monkeypatch.setattr(current_app.tasks[name], "run", Mock(side_effect=KeyError("a secret")))
    for moment in ("10:06", "10:11"):
        clock(at(moment))
        sweep()

    status = page(administrator, "/system/")
    assert BANNER in status
    assert "KeyError, 2 in all" in status
    assert "a secret" not in status
    assert scrape()[f"task_failures_total {name}"] == 2
    assert scrape()[f"task_last_success_timestamp_seconds {name}"] == at("10:05").timestamp()


def test_others_see_no_banner_and_pay_no_query_for_it(clock, coordinator):
    clock(at("11:00"))
    with CaptureQueriesContext(connection) as queries:
        assert BANNER not in page(coordinator)
    assert not [query for query in queries if "heartbeat" in query["sql"]]
    assert pages_as(coordinator).get("/system/").status_code == 403


def test_the_backlog_is_counted_by_kind_of_channel(clock, administrator, scrape):
    for number, (channel, state, minutes) in enumerate(
        [
            ("email", "waiting", 3),
            ("email", "sent", 90),
            ("email", "failed", 60),
            ("webhook:1", "waiting", 20),
            ("webhook:2", "waiting", 5),
        ]
    ):
        then = timezone.now() - timedelta(minutes=minutes)
        notice = Notice.objects.create(key=str(number), created_at=then)
        Delivery.objects.create(notice=notice, channel=channel, state=state, next_attempt_at=then)

    names = ("waiting_messages", "oldest_age_seconds", "failed_messages")
    found = scrape()
    assert {
        kind: [found[f"outbox_{name} {kind}"] for name in names]
        for kind in ("email", "apprise", "webhook")
    } == {"email": [1, 180, 1], "apprise": [0, 0, 0], "webhook": [2, 1200, 0]}
    assert page(administrator, "/system/").count(">Behind<") == 1


def test_each_followers_lag_lasts_until_it_has_read_the_journal(clock, hospital, scrape, sweep):
    clock(at("10:07"))
    roll_up_changes(now=timezone.now())
    found = scrape()
    assert found["follower_lag_entries rollups"] == 0
    assert found["follower_lag_entries conditions"] == JournalEntry.objects.count()
    assert found["follower_lag_seconds conditions"] == 120
    sweep()
    assert {value for name, value in scrape().items() if name.startswith("follower")} == {0}


@pytest.mark.parametrize(
    ("token", "sent"), [("", ""), ("", "Bearer "), ("right", "Bearer wrong"), ("right", "Bearer é")]
)
def test_metrics_need_the_token(db, settings, token, sent):
    settings.METRICS_TOKEN = token
    assert Client().get("/metrics", headers={"Authorization": sent}).status_code == 401


def test_of_people_only_a_logged_in_administrator_reads_metrics(coordinator, administrator):
    assert pages_as(coordinator).get("/metrics").status_code == 401
    assert api_as(coordinator).get("/metrics").status_code == 401
    assert pages_as(administrator).get("/metrics").status_code == 200


def test_the_guide_lists_every_metric_and_no_other(db, scrape):
    listed = re.findall(
        r"`surgeboard_(\w+)`", (ROOT / "docs" / "operating" / "monitoring.md").read_text()
    )
    assert set(listed) == {name.split()[0] for name in scrape()}


@pytest.mark.parametrize("error", [OperationalError, InterfaceError])
def test_the_health_check_fails_with_the_database(db, monkeypatch, error):
    monkeypatch.setattr(Region.objects, "exists", Mock(side_effect=error))
    assert Client().get("/healthz").status_code == 503


@pytest.mark.parametrize("name", ["hospital.tasks.watch_journal", "hospital.tasks.watch_clock"])
def test_any_task_that_stops_raises_a_banner(
    name, sweep, clock, administrator, monkeypatch, scrape
):
    monkeypatch.setattr(current_app.tasks[name], "run", Mock(side_effect=KeyError))
    clock(at("10:11"))
    sweep()
    assert f"Stopped: {job_name(name)}." in page(administrator)
    assert scrape()["reminders_running"] == 0
