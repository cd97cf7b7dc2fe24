import csv
from datetime import timedelta
from itertools import groupby

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from facilities.access import Actor
from facilities.db.locks import try_advisory_lock
from regional.models import Outlook
from regional.outlook import history, services
from regional.outlook.journal_consumer import consume_journal
from regional.outlook.queries import accuracy_of_hospitals
from regional.outlook.services import refresh_outlooks
from regional.tasks import look_ahead
from surge.models import RunningImport
from tests.alerts.telling import follow, heard
from tests.cast import at, at_once, change_facility, make_facility, make_region, report
from tests.regional.outlook.past import TODAY, load, shown, ward, wavy, work

DAY = timedelta(days=1)


def percents(place):
    return [point.forecast.percent for point in shown(place).points]


def test_hospitals_and_each_region_above_get_an_outlook(hospital, next_door, region, state):
    load(hospital, [96] * 14)
    load(next_door, [180] * 14, beds=300)
    work()
    assert (percents(hospital), shown(hospital).likely) == ([96] * 3, "red")
    assert percents(region) == percents(state) == [69] * 3  # the counts are added, then divided
    assert shown(region).prospects[0].hospitals == 2


def test_reports_one_by_one_and_a_correction_give_what_the_same_history_gives(
    hospital, next_door, clock
):
    values = wavy(19)
    load(hospital, [*values[:8], 20, *values[9:16]], until=TODAY - 3 * DAY)
    for ago in (2, 1, 0):
        refresh_outlooks(now=timezone.now())
        report(hospital, ward(values[-1 - ago]), date=TODAY - ago * DAY)
    refresh_outlooks(now=timezone.now())
    load(next_door, values)
    report(next_door, ward(5), period="extra")
    refresh_outlooks(now=timezone.now())
    assert percents(hospital) != percents(next_door)

    report(hospital, ward(values[8]), date=TODAY - 10 * DAY)
    refresh_outlooks(now=timezone.now())
    assert shown(hospital).points == shown(next_door).points != []


def test_a_new_report_reads_no_history(hospital, monkeypatch):
    load(hospital, wavy(20), until=TODAY - DAY)
    look_ahead()
    read, of_hospitals = [], history.hospital_histories

    def noting(after):
        read.extend(found := list(of_hospitals(after)))
        return found

    monkeypatch.setattr(history, "hospital_histories", noting)
    report(hospital, ward(70))
    look_ahead()
    assert [each.collection.date for _, each in read] == [TODAY]


def test_a_forecast_is_hidden_from_a_new_report_until_it_is_taken_in(hospital):
    load(hospital, [70] * 15)
    look_ahead()
    report(hospital, ward(99))
    assert (shown(hospital).standing, percents(hospital)) == ("outdated", [])
    look_ahead()
    assert percents(hospital)[0] > 80


def test_with_no_worker_a_forecast_lapses(hospital, region, clock):
    load(hospital, [70] * 15)
    work()
    clock(at("16:14"))
    assert shown(hospital).standing == shown(region).standing == "current"
    clock(at("16:15"))
    assert shown(hospital).standing == shown(region).standing == "outdated"
    assert shown(hospital).points == shown(region).points == []


def test_it_moves_on_as_days_pass_until_the_history_is_too_old(hospital, region, clock):
    load(hospital, [70] * 15)
    clock(at("10:00", "2027-01-15"))
    work()
    for place in (hospital, region):
        assert [point.collection.date.day for point in shown(place).points] == [16, 17, 18]
    clock(at("10:00", "2027-01-16"))
    work()
    assert shown(hospital).standing == shown(region).standing == "history_too_old"
    assert not Outlook.objects.exclude(due_at=None).exists()


def test_a_region_waits_for_its_roll_ups_but_not_for_ever(hospital, region, clock):
    load(hospital, [70] * 15, until=TODAY - DAY)
    work()
    report(hospital, ward(99))
    look_ahead()
    assert shown(region).updating
    clock(at("10:21"))
    assert shown(region).standing == "outdated"
    look_ahead()
    assert (shown(region).updating, percents(region)) == (True, [70] * 3)
    work()
    assert not shown(region).updating
    assert percents(region)[0] > 80


def test_a_result_from_figures_since_corrected_is_not_stored(hospital, monkeypatch):
    load(hospital, [70] * 15)
    store, raced = services._store, []

    def after_a_correction(worked, now):
        if not raced:
            raced.append(report(hospital, ward(20), date=TODAY - DAY))
            consume_journal(now=now)
        store(worked, now)

    monkeypatch.setattr(services, "_store", after_a_correction)
    look_ahead()
    assert max(percents(hospital)) < 70


@pytest.mark.django_db(transaction=True)
def test_only_one_worker_is_taken_up_at_a_time(hospital):
    load(hospital, [70] * 15)
    with try_advisory_lock("outlook"):
        at_once(look_ahead)
    assert not Outlook.objects.exists()
    at_once(look_ahead, look_ahead)
    assert percents(hospital) == [70] * 3


def test_a_turn_ends_and_says_that_more_is_waiting(hospital, next_door, monkeypatch):
    monkeypatch.setattr(services, "RELEARNED", 1)
    load(hospital, [70] * 15)
    load(next_door, [70] * 15)
    assert refresh_outlooks(now=timezone.now(), seconds=0)
    assert Outlook.objects.exclude(computed_at=None).count() == 1


def test_imported_history_waits_for_the_import_to_end(hospital):
    running = RunningImport.objects.create(expires_at=at("10:07"))
    load(hospital, [70] * 15)
    look_ahead()
    assert shown(hospital).standing == "outdated"
    running.delete()
    look_ahead()
    assert shown(hospital).standing == "current"


def test_more_hospitals_take_no_more_queries(region, clock):
    def queries(codes, day):
        for code in codes:
            load(make_facility(code, code, region), [70] * 15)
        look_ahead()
        clock(at("10:00", day))
        with CaptureQueriesContext(connection) as made:
            services._refresh_hospitals(timezone.now(), [])
        return len(made)

    assert queries("a", "2027-01-13") == queries("bcdef", "2027-01-14")


def test_an_inactive_hospital_has_none_until_it_is_back(hospital):
    load(hospital, [70] * 15)
    hospital = change_facility(hospital, active=False)
    look_ahead()
    assert (shown(hospital).standing, percents(hospital)) == ("inactive", [])
    change_facility(hospital, active=True)
    look_ahead()
    assert percents(hospital) == [70] * 3


def test_a_hospital_that_moves_leaves_its_old_regions_forecast(hospital, next_door, region, state):
    load(hospital, [70] * 15, beds=1000)
    load(next_door, [90] * 15)
    work()
    change_facility(next_door, region=make_region("Upstate", state))
    work()
    assert shown(region).prospects[0].hospitals == 1


def test_subscribers_hear_once_of_a_forecast_and_once_of_its_easing(
    hospital, supervisor, nurse, coordinator, neighbor, dispatcher, region, clock
):
    for person in (supervisor, neighbor, dispatcher):
        follow(person, region, outlook=1)
    follow(coordinator, region, outlook=2)
    load(hospital, wavy(30, around=92))
    look_ahead()
    assert heard(supervisor, "outlook") == []  # an import alerts nobody

    marks = []
    for day, patients in enumerate([92, *[86] * 8, 95, 95, *[76] * 8], start=13):
        clock(at("10:05", f"2027-01-{day}"))
        report(hospital, ward(patients))
        look_ahead()
        marks.append(shown(hospital).likely)
    assert heard(supervisor, "outlook") == [
        "forecast for the next 3 days: Med-surg is likely to reach orange",
        "forecast for the next 3 days: Med-surg is no longer likely to reach orange",
    ]
    assert [mark for mark, _ in groupby(marks)] == ["orange", None, "orange", None]
    # The last two may not read this hospital's history.
    for person in (nurse, coordinator, neighbor, dispatcher):
        assert heard(person, "outlook") == []


def test_silence_is_not_announced_as_a_recovery(hospital, supervisor, clock):
    follow(supervisor, hospital, outlook=2)
    load(hospital, [99] * 15, imported=False)
    look_ahead()
    clock(at("10:05", "2027-01-20"))
    look_ahead()
    assert shown(hospital).standing == "history_too_old"
    assert heard(supervisor, "outlook") == [
        "forecast for the next 3 days: Med-surg is likely to reach red"
    ]


def test_the_backtest_lists_what_was_shown_live_and_prints_the_pages_record(
    hospital, far_away, region, tmp_path, capsys, clock
):
    load(far_away, wavy(20), until=TODAY - DAY)
    load(hospital, wavy(14))
    look_ahead()
    live = [
        ["0042", str(day), period, component, str(days), *map(str, forecast)]
        for component, (day, period), days, forecast in shown(hospital).points
    ]
    clock(at("10:05", "2027-01-15"))
    load(hospital, [80, 60, 75], until=TODAY + 3 * DAY)
    look_ahead()

    call_command("backtest", "--region", "harbor", "--csv", tmp_path / "out.csv")
    header, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert ",".join(header) == "facility,date,period,component,days_ahead,percent,low,high"
    assert len(rows) == 6
    assert [rows[0], rows[2], rows[5]] == live

    said = capsys.readouterr().out
    assert "Harbor: 1 hospital, 2027-01-13 to 2027-01-15." in said
    tally = accuracy_of_hospitals(Actor.system(), region)["medsurg_volume", 1]
    assert tally.last_value_error == round((80 - wavy(14)[-1] + 20 + 15) / 3, 2)
    errors = f"{tally.error:.2f}", f"{tally.last_value_error:.2f}"
    line = ["medsurg_volume", "1", "3", *errors, f"{tally.coverage}%"]
    assert line in [each.split() for each in said.splitlines()]


def test_the_backtest_says_what_stops_it(region, tmp_path, capsys):
    call_command("backtest", "--region", "harbor")
    assert "too little history" in capsys.readouterr().out
    with pytest.raises(CommandError, match="No region has the slug nowhere"):
        call_command("backtest", "--region", "nowhere")
    with pytest.raises(CommandError, match=r"Cannot write .*No such file"):
        call_command("backtest", "--region", "harbor", "--csv", tmp_path / "no" / "out.csv")
