"""A clock that was fast, and is corrected."""

from datetime import timedelta

from celery import current_app
from django.utils import timezone

from alerts import outbox
from alerts.models import Delivery, Notice
from facilities.access import Actor
from facilities.logins import throttle
from incidents.polls import services as polls
from regional.models import Outlook, Rollup
from surgeboard.scheduler import MonotonicScheduler
from tests.alerts.telling import heard
from tests.cast import api_as, at, pages_as, report


def count(words, person):
    return sum(words in subject for subject in heard(person))


def test_beat_goes_on_when_the_clock_is_set_back(clock, monkeypatch):
    def sent_by_ticking():
        sent.clear()
        while scheduler.tick() == 0:
            pass
        return set(sent)

    clock(at("11:05:10"))
    scheduler, sent = MonotonicScheduler(current_app), []
    monkeypatch.setattr(scheduler, "apply_entry", lambda entry, **_: sent.append(entry.name))
    assert "sweep" in sent_by_ticking()
    clock(at("10:05:10"))
    assert {"sweep", "outbox"} <= sent_by_ticking()
    clock(at("10:05:30"))
    assert sent_by_ticking() == {"outbox"}
    clock(at("10:06:01"))
    assert "sweep" in sent_by_ticking()


def test_a_heartbeat_from_the_future_is_an_alarm(sweep, clock, administrator, scrape):
    clock(at("11:05"))
    sweep()
    clock(at("10:05"))
    assert "A server’s clock is wrong" in pages_as(administrator).get("/system/").text
    assert scrape()["reminders_running"] == 0
    sweep()
    assert "clock is wrong" not in pages_as(administrator).get("/system/").text
    assert scrape()["reminders_running"] == 1


def test_a_reminder_that_went_early_goes_again_on_time(sweep, clock, nurse, mail_server):
    for moment, times in ("16:05", 1), ("10:06", 1), ("15:59", 1), ("16:00", 2), ("16:01", 2):
        clock(at(moment))
        sweep()
        assert count("16:00 EST worksheet is due", nurse) == times
    early = Delivery.objects.filter(channel="email", notice__key__startswith="early:")
    assert set(early.values_list("state", flat=True)) == {"dropped"}


def test_a_reminder_that_the_fast_clock_took_for_old_is_sent(sweep, clock, nurse, mail_server):
    for moment in ("10:05", "16:05", "10:06"):
        clock(at(moment))
        sweep()
        if moment != "10:05":
            outbox.deliver("email", timezone.now)
    sent = Delivery.objects.filter(channel="email", state="sent", person=nurse)
    assert sent.filter(notice__subject__contains="10:00 EST worksheet is due").count() == 1


def test_a_poll_that_was_chased_early_is_chased_on_time(sweep, clock, region, nurse):
    cots = [{"label": "Spare cots", "type": "number"}]
    asked = {"region": region, "kind": "custom", "questions": cots, "due_at": at("11:05")}
    polls.create_poll(actor=Actor.operator(), now=timezone.now(), **asked)
    for moment, times in ("11:05", 1), ("10:06", 1), ("11:05", 2):
        clock(at(moment))
        sweep()
        assert count("Overdue: ", nurse) == times


def test_results_worked_out_early_are_worked_out_again(sweep, clock, hospital):
    report(hospital)
    for moment in ("16:05", "10:06"):
        clock(at(moment))
        sweep()
    made = Rollup.objects.filter(region=hospital.region)
    assert list(made.values_list("period", "computed_at")) == [("am", at("10:06"))]
    assert Outlook.objects.get(facility=hospital).computed_at == at("10:06")


def test_a_board_drawn_by_the_fast_clock_is_drawn_again(sweep, clock, hospital, coordinator):
    api, path = api_as(coordinator), "/api/v1/regions/harbor/status/"
    clock(at("16:05"))
    sweep()
    tag = api.get(path)["ETag"]
    clock(at("10:06"))
    sweep()
    assert api.get(path, headers={"If-None-Match": tag}).status_code == 200


def test_a_lockout_lasts_no_longer_for_the_correction(sweep, clock):
    limit = throttle.RateLimit("guesses", 1, timedelta(minutes=5))
    clock(at("16:05"))
    sweep()
    assert throttle.allows(limit, timezone.now())
    clock(at("10:05"))
    sweep()
    assert [throttle.allows(limit, at(time)) for time in ("10:09", "10:10")] == [False, True]


def test_a_clock_that_falls_back_years_rewrites_no_history(sweep, clock, hospital, nurse):
    def history():
        notices = Notice.objects.filter(created_at__gte=at("00:00"))
        rollups = Rollup.objects.filter(date__gte=at("00:00").date())
        return set(notices.values_list("key", "created_at")), set(rollups.values_list("pk"))

    sweep()
    report(hospital)
    sweep()
    before = history()
    clock(at("10:06", day="2001-01-01"))
    sweep()
    assert all(before)
    assert history() == before
