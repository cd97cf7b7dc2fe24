"""Moving an installation between databases, and restoring what an older version saved."""

import os
import pickle
from contextlib import suppress
from io import StringIO
from threading import Event

import pytest
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from facilities import journal
from facilities.db.outages import OUTAGES
from facilities.models import JournalEntry, Region
from surge.models import Worksheet
from surgeboard.backup import schema
from surgeboard.backup.create import back_up
from tests.cast import ROOT, at_once, make_region, report
from tests.surgeboard.backup import contents as script
from tests.surgeboard.backup.contents import contents
from tests.surgeboard.backup.filling import fill_every_model

pytestmark = [pytest.mark.process, pytest.mark.django_db(transaction=True)]


@pytest.fixture(autouse=True)
def _same_code(site):
    site.env.update(PYTHONPATH=str(ROOT), DJANGO_SETTINGS_MODULE="surgeboard.settings")


def contents_of(site):
    site.run("python", script.__file__, "contents")
    return pickle.loads((site.folder / "contents").read_bytes())


@pytest.mark.skipif(not os.environ.get("TEST_DATABASE_URL"), reason="needs TEST_DATABASE_URL")
def test_every_record_is_equal_in_sqlite_and_back_in_postgresql(site, records):
    journal.newest_position()
    fill_every_model()
    before = contents()
    assert all(before.values())

    back_up(path=site.folder / "from-postgresql.zip", now=timezone.now())
    site.run("surgeboard", "restore", "from-postgresql.zip")
    assert contents_of(site) == before

    site.run("surgeboard", "backup", "from-sqlite.zip")
    call_command("flush", interactive=False)  # which also starts the sequences again
    call_command("restore", site.folder / "from-sqlite.zip", stdout=StringIO())
    assert contents() == before
    assert make_region("Later").pk > max(before["facilities.Region"])


def test_an_older_backup_is_migrated_or_else_changes_nothing(site, hospital, monkeypatch):
    site.run("surgeboard", "migrate", "facilities", "0003")
    site.run(
        "python",
        "-c",
        "import sqlite3; old = sqlite3.connect('data/surgeboard.sqlite3');"
        "old.execute(\"INSERT INTO facilities_journalcursor VALUES ('rollups', 7)\");"
        'old.execute("INSERT INTO facilities_journalentry (id, at, via, on_behalf, action, summary,'
        " data) VALUES (9, '2026-01-02 03:04:05.000006', 'page', 0, 'a', 'Long ago', '{}')\");"
        "old.commit()",
    )
    site.run("surgeboard", "backup", "old.zip")
    before, newest, migrate = contents(), schema.applied(), schema.migrate

    def fail_at_the_end(targets=None):
        migrate(targets)
        if targets is None:
            raise OSError("No space left on device")

    with monkeypatch.context() as patched, pytest.raises(OSError, match="No space"):
        patched.setattr(schema, "migrate", fail_at_the_end)
        call_command("restore", site.folder / "old.zip", "--replace", stdout=StringIO())
    assert contents() == before

    said = StringIO()
    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE surge_from_a_newer_version (id integer)")
    call_command("restore", site.folder / "old.zip", "--replace", stdout=said)

    assert "It was then upgraded" in said.getvalue()
    assert schema.applied() == newest
    assert "surge_from_a_newer_version" not in connection.introspection.table_names()
    after = contents()
    assert after["facilities.JournalCursor"]["rollups"]["position"] == 7
    assert after["facilities.JournalEntry"][9]["at"].microsecond == 6
    assert len(after["auth.Permission"]) == len(before["auth.Permission"])
    assert list(Region.objects.all()) == []
    assert make_region("Later").pk > hospital.region_id


@pytest.mark.skipif(not os.environ.get("TEST_DATABASE_URL"), reason="needs TEST_DATABASE_URL")
def test_a_restore_gets_its_turn_among_reports(hospital, next_door, tmp_path):
    back_up(path=tmp_path / "backup.zip", now=timezone.now())
    erased, done = report(hospital), Event()

    def restore():
        try:
            call_command("restore", tmp_path / "backup.zip", "--replace", stdout=StringIO())
        finally:
            done.set()

    def keep_reporting(facility):
        while not done.wait(0.05):
            with suppress(*OUTAGES):  # which a server answers with "try again"
                report(facility, period="extra")
        report(facility, period="extra")

    at_once(restore, lambda: keep_reporting(hospital), lambda: keep_reporting(next_door))

    assert not Worksheet.objects.filter(pk=erased.pk).exists()
    journaled = JournalEntry.objects.filter(action__startswith="worksheet.")
    assert Worksheet.objects.count() == journaled.count() >= 2
