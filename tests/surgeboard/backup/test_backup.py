"""Within one database. tests/process/test_backup.py moves between two, and from an older schema."""

import json
import stat
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from io import StringIO
from unittest.mock import Mock
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import timezone

from alerts.models import Acknowledgment, Delivery, Notice
from facilities import journal
from facilities.changes.cursors import cursor_at, position_of
from facilities.models import Facility, Region
from hospital.models import StatusSnapshot
from hospital.tasks import watch_clock
from surge.models import Worksheet
from surgeboard.backup import archive, rows, schema
from surgeboard.backup.restore import HELD_BACK
from tests.cast import OVERRUN, api_as, at, make_region, report
from tests.facilities.logins.steps import log_in
from tests.surgeboard.backup.contents import contents, every_model
from tests.surgeboard.backup.filling import fill_every_model

pytestmark = pytest.mark.django_db(transaction=True)
_models_at = cache(schema.models_at)


@pytest.fixture(autouse=True)
def _models_built_once(monkeypatch):
    monkeypatch.setattr(schema, "models_at", lambda applied: _models_at(frozenset(applied)))


@pytest.fixture
def file(tmp_path):
    return tmp_path / "backup.zip"


@pytest.fixture
def waiting(hospital):
    """The channels of two messages that have yet to go out."""
    notice = Notice.objects.create(key="closed", created_at=timezone.now())
    for channel in ("email", "webhook:1"):
        Delivery.objects.create(notice=notice, channel=channel, next_attempt_at=timezone.now())
    return Delivery.objects.filter(state="waiting").values_list("channel", flat=True)


def run(*arguments):
    output = StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=output)
    return output.getvalue()


def rewritten(file, change):
    """A copy, after `change` has had its members and its manifest."""
    with ZipFile(file) as source:
        members = {name: source.read(name) for name in source.namelist()}
    manifest = json.loads(members[archive.MANIFEST])
    change(members, manifest)
    members[archive.MANIFEST] = json.dumps(manifest)
    with ZipFile(file.with_name("changed.zip"), "w") as copy:
        for name, content in members.items():
            copy.writestr(name, content)
    return file.with_name("changed.zip").read_bytes()


def test_every_record_of_every_model_comes_back(records, waiting, file, settings):
    cursor = cursor_at(journal.newest_position())
    fill_every_model()
    before = contents()
    assert all(before.values())
    run("backup", file)
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    with ZipFile(file) as members:
        assert len(members.namelist()) == len(every_model()) + 1
        assert not any(settings.SECRET_KEY.encode() in members.read(m) for m in members.namelist())
    call_command("flush", interactive=False)

    said = run("restore", file)

    assert contents() == before
    assert "secret key" not in said
    assert position_of(cursor, journal.newest_position()) == journal.newest_position()
    assert make_region("Later").pk > max(before["facilities.Region"])
    later = Acknowledgment.objects.create(notice=records["acknowledge"].notice)
    assert later.pk > 1_000_000


def test_snapshots_are_left_out_and_none_outlives_a_restore(hospital, file):
    watch_clock()
    assert StatusSnapshot.objects.exists()
    run("backup", file)
    with ZipFile(file) as members:
        assert members.read("tables/hospital_statussnapshot.jsonl") == b""
    run("restore", file, "--replace")
    assert not StatusSnapshot.objects.exists()


def test_a_backup_is_of_one_moment_and_keeps_no_report_waiting(hospital, file, monkeypatch):
    before, read = contents(), rows.read

    def report_elsewhere():
        report(hospital, period="extra")
        connection.close()

    def read_after_a_report(model):
        if model._meta.model_name in ("facility", "journalentry", "worksheet"):
            with ThreadPoolExecutor(1) as pool:
                pool.submit(report_elsewhere).result()
        return read(model)

    monkeypatch.setattr(rows, "read", read_after_a_report)
    run("backup", file)

    assert Worksheet.objects.count() == 3
    call_command("flush", interactive=False)
    run("restore", file)
    assert contents() == before


def test_data_is_replaced_only_when_asked_for(hospital, file, monkeypatch):
    run("backup", file)
    report(hospital)
    before = contents()
    with pytest.raises(CommandError, match="Add --replace"):
        run("restore", file)
    assert "is whole" in run("restore", file, "--dry-run", "--replace")
    monkeypatch.setattr("sys.stdin", Mock(isatty=lambda: True))
    monkeypatch.setattr("builtins.input", Mock(side_effect=["y", "replace"]))
    with pytest.raises(CommandError, match="Canceled"):
        run("restore", file)
    assert contents() == before

    run("restore", file)
    assert not Worksheet.objects.exists()


def test_going_back_leaves_no_old_board_message_or_id(waiting, hospital, nurse, file):
    api, route = api_as(nurse), "/api/v1/regions/harbor/status/"
    then = api.get(route)
    run("backup", file)
    erased = report(hospital, OVERRUN, "extra")
    since = api.get(route)
    assert since.json() != then.json()

    said = run("restore", file, "--replace")

    for held in (then, since):
        assert api.get(route, headers={"If-None-Match": held["ETag"]}).json() == then.json()
    assert report(hospital, period="extra").pk > erased.pk
    assert Delivery.objects.get(state="failed", last_error=HELD_BACK).channel == "email"
    assert "Held back 1 waiting message" in said


def test_an_old_backup_on_a_new_machine_says_what_it_cannot_keep(waiting, file, clock, settings):
    run("backup", file)
    call_command("flush", interactive=False)
    clock(at("12:00"))
    settings.SECRET_KEY = "another"
    said = run("restore", file)
    assert "Held back" in said
    assert "secret key here is a different one" in said
    assert list(waiting) == ["webhook:1"]


def test_a_bad_file_is_named_and_changes_nothing(hospital, file):
    run("backup", file)
    report(hospital)
    before, whole, member = contents(), file.read_bytes(), "tables/facilities_region.jsonl"
    inside = whole.index(member.encode()) + len(member) + 40
    for content, said in [
        (b"", "not a Surgeboard backup"),
        (b"code,name\n1,Mercy\n", "not a Surgeboard backup"),
        (rewritten(file, lambda _, m: m.update(format="other")), "not a Surgeboard backup"),
        (whole[:-30], "cut short"),
        (whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :], "damaged"),
        (rewritten(file, lambda all_, _: all_.pop(member)), "damaged, in its facilities_region"),
        (rewritten(file, lambda all_, _: all_.update({member: b""})), "damaged"),
        (rewritten(file, lambda _, m: m.pop("tables")), "damaged, in its manifest"),
        (rewritten(file, lambda _, m: m["tables"].pop()), "do not fit"),
        (rewritten(file, lambda _, m: m.update(version=2)), "newer"),
        (rewritten(file, lambda _, m: m["migrations"].append(["surge", "9999_x"])), "newer"),
    ]:
        file.write_bytes(content)
        with pytest.raises(CommandError, match=f"{said}.*Nothing was changed"):
            run("restore", file, "--replace")
    with pytest.raises(CommandError, match="no file"):
        run("restore", file.with_name("missing"))
    assert contents() == before


def test_a_failure_part_way_changes_nothing(hospital, file):
    run("backup", file)
    orphans = file.with_name("orphans.zip")
    with archive.open_for_reading(file) as source, archive.open_for_writing(orphans) as copy:
        tables = []
        for table in source.manifest.tables:
            kept = [] if table.name == Region._meta.db_table else source.batches(table)
            count, checksum = copy.add_table(table.name, (row for part in kept for row in part))
            tables.append(replace(table, rows=count, sha256=checksum))
        copy.add_manifest(replace(source.manifest, tables=tables, taken_at=timezone.now()))
    report(hospital)
    before = contents()
    with pytest.raises(CommandError, match="do not agree"):
        run("restore", orphans, "--replace")
    assert contents() == before


def test_a_backup_spoils_no_file(hospital, file, monkeypatch):
    run("backup", file)
    run("backup", file)
    good, notes = file.read_bytes(), file.with_name("notes.txt")
    notes.write_text("Mine")
    for path, said in [(notes, "not a backup"), (file.parent, "a folder"), (notes / "a", "no fol")]:
        with pytest.raises(CommandError, match=said):
            run("backup", path)

    def fill_the_disk(model):
        if model._meta.db_table == Facility._meta.db_table:
            raise OSError("No space left on device")
        return []

    monkeypatch.setattr(rows, "read", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        run("backup", file)
    call_command("flush", interactive=False)
    log_in("nurse")  # who has not heard that the database was lost
    with pytest.raises(CommandError, match="installation is empty"):
        run("backup", file)
    assert {path: path.read_bytes() for path in file.parent.iterdir()} == {
        file: good,
        notes: b"Mine",
    }
