import os
import signal
import sqlite3
from contextlib import closing

import pytest

from drills import checks, small_disk, waiting
from drills.__main__ import main
from drills.hospitals import Reminder
from drills.load import Report
from drills.mail import Mail
from drills.processes import Process
from drills.waiting import DrillError

NURSE = "nurse@example.org"
REPORT, REMINDER = Report(1, "[busy0-1]", NURSE, 0), Reminder("silent@example.org", 0)
ALERT = Mail("<1>", NURSE, "Hospital: the facility status is normal", "[busy0-1]")
REMINDED = Mail("<2>", REMINDER.email, "Hospital: the 10:00 worksheet is due", "")


@pytest.fixture
def cursor():
    with closing(sqlite3.connect(":memory:")) as connection:
        yield connection.executescript("""
            CREATE TABLE statewide_statusreport (id integer PRIMARY KEY, stored,
                facility_id, confirmed, warnings, observed_at, reported_at);
            CREATE TABLE facilities_journalentry (action, data);
            INSERT INTO statewide_statusreport (stored) VALUES ('{"facility_comment":"[busy0-1]"}');
            INSERT INTO facilities_journalentry VALUES ('status.reported', '{"id": 1}');
        """)


@pytest.fixture
def sleeper(tmp_path):
    process = Process("sleeper", ["sleep", "600"], folder=tmp_path, env=os.environ, restarts=False)
    process.start()
    yield process
    process.kill()


def test_each_kind_of_damage_is_noticed_and_then_undone(cursor):
    assert len(checks.prove(cursor, [ALERT, REMINDED], REPORT, REMINDER)) == 6
    assert checks.record_faults(cursor, [REPORT]) == []


def test_a_check_that_notices_nothing_fails_the_drill(cursor, monkeypatch):
    monkeypatch.setattr(checks, "missing_alerts", lambda *arguments: [])

    with pytest.raises(DrillError, match="did not notice a lost alert"):
        checks.prove(cursor, [ALERT, REMINDED], REPORT, REMINDER)


def test_only_its_own_alert_to_its_own_nurse_counts_for_a_report():
    others = [ALERT._replace(to="other@example.org"), ALERT._replace(text="[busy0-11]")]

    assert checks.missing_alerts(others, [REPORT]) == [REPORT]
    assert checks.missing_alerts([*others, ALERT], [REPORT]) == []


def test_an_invitation_is_not_a_reminder():
    invited = REMINDED._replace(subject="Your Surgeboard account")

    assert checks.missing_reminders([invited], [REMINDER]) == [REMINDER]
    assert checks.missing_reminders([invited, REMINDED], [REMINDER]) == []


def test_a_repeat_is_counted_and_a_message_written_twice_is_a_fault():
    assert (checks.repeats([ALERT, ALERT]), checks.doubles([ALERT, ALERT])) == (1, [])
    assert checks.doubles([REMINDED, REMINDED._replace(id="<3>")]) == [
        "The reminder was written twice to silent@example.org."
    ]


def test_what_never_comes_fails_the_drill(monkeypatch):
    monkeypatch.setattr(waiting, "PATIENCE", 0)

    with pytest.raises(DrillError, match="for every message"):
        waiting.wait_for("every message", lambda: False)


def test_what_compose_would_not_restart_stays_down(sleeper):
    assert not sleeper.kill_if(lambda: False)
    assert sleeper.kill_if(lambda: True)

    with pytest.raises(DrillError, match="would not restart sleeper"):
        sleeper.restart()


def test_a_process_that_ends_unasked_fails_the_drill(sleeper):
    sleeper.send_signal(signal.SIGTERM)

    with pytest.raises(DrillError, match="sleeper ended by itself"):
        waiting.wait_for("the end", sleeper.require_alive, every=0.01)


def test_a_disk_that_cannot_be_mounted_is_skipped_except_in_ci(monkeypatch, capsys):
    monkeypatch.setattr(small_disk, "is_available", lambda: False)
    monkeypatch.setattr("sys.argv", ["drills", "--only", "disk"])
    monkeypatch.delenv("CI", raising=False)
    main()
    assert "Skipping disk" in capsys.readouterr().out
    monkeypatch.setenv("CI", "true")
    with pytest.raises(SystemExit, match="needs unshare"):
        main()
