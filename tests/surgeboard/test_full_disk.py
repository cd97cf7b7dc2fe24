"""A full disk, as the database reports it. The drill fills a real one."""

import shutil
import sqlite3
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.db import OperationalError, connection
from django.test import Client

from facilities.db import disk_space
from tests.cast import api_as, at, pages_as

on_sqlite = pytest.mark.skipif(connection.vendor != "sqlite", reason="needs SQLite's file")


@pytest.fixture(autouse=True)
def _forget(monkeypatch):
    monkeypatch.setattr(disk_space, "_refused_at", None)


@contextmanager
def refusing_writes():
    def execute(run, sql, *rest):
        if "INSERT INTO" in sql or 'UPDATE "' in sql:
            cause = sqlite3.OperationalError("database or disk is full")
            cause.sqlite_errorname = "SQLITE_FULL"
            raise OperationalError(*cause.args) from cause
        return run(sql, *rest)

    with connection.execute_wrapper(execute):
        yield


def test_a_board_stays_readable_and_the_cause_is_named(settings, clock, hospital, administrator):
    settings.LOGIN_LIMITS = replace(settings.LOGIN_LIMITS, idle_minutes=30)
    pages = pages_as(administrator)
    pages.get("/account/")
    clock(at("10:10"))
    with refusing_writes():
        board = pages.get("/regions/harbor/", follow=True)
    assert board.status_code == 200
    assert "Mercy General" in board.text
    assert "The database’s disk is full." in pages.get("/account/").text
    health = Client().get("/healthz")
    assert (health.status_code, health.json()) == (503, {"status": "disk full"})


def test_health_recovers_a_while_after_the_last_refusal(nurse, monkeypatch):
    api = api_as(nurse)
    with refusing_writes():
        refused = api.post("/api/v1/facilities/0042/status-reports/", {"diversion": "full"})
    assert refused.status_code == 503
    monkeypatch.setattr(disk_space, "REMEMBERED_SECONDS", 0)
    assert Client().get("/healthz").status_code == 200


@on_sqlite
def test_the_reserve_is_given_up_to_start_on_a_full_disk(db, monkeypatch, caplog):
    reserve = Path(f"{connection.settings_dict['NAME']}.reserve")
    disk_space.manage_reserve()
    assert reserve.stat().st_size == disk_space.RESERVE_BYTES

    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(total=1, free=0))
    assert Client().get("/healthz").json() == {"status": "disk full"}
    disk_space.manage_reserve()
    assert not reserve.exists()
    assert "is full" in caplog.text


def test_a_file_system_that_reports_no_size_is_not_full(db, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(total=0, free=0))
    assert Client().get("/healthz").json() == {"status": "ok"}
