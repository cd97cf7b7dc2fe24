"""Readers of one board share its render, and nothing that is not theirs to see."""

from unittest.mock import Mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from edimpact.services.disasters import declare_disaster
from hospital import tasks
from regional.board import etags, views
from statewide.services import report_status
from tests.cast import api_as, at, make_facility, make_person, pages_as, report
from tests.held_locks import holding, needs_row_locks
from tests.hospital.story import ACTOR

BOARD, STATUS = "/regions/harbor/", "/api/v1/regions/harbor/status/"


def refresh(client, address=BOARD):
    return client.get(address, headers={"HX-Request": "true"})


def divert(facility):
    report_status(actor=ACTOR, facility=facility, values={"diversion": "full"}, now=timezone.now())


@pytest.fixture
def renders(monkeypatch):
    monkeypatch.setattr(views, "render_part", counted := Mock(wraps=views.render_part))
    return counted


def test_each_version_is_rendered_once(hospital, dispatcher, nurse, renders):
    clients = pages_as(dispatcher), pages_as(nurse)
    assert not any("Until 12:05" in refresh(each).text for each in clients)
    divert(hospital)
    assert all("12:05" in refresh(each).text for each in clients)
    assert renders.call_count == 2


def test_a_shared_render_reads_no_region_hospital_or_snapshot(hospital, dispatcher, nurse):
    first, second = pages_as(dispatcher), pages_as(nurse)
    refresh(first), refresh(second)
    tasks.watch_journal()
    refresh(first)
    with CaptureQueriesContext(connection) as made:
        assert "Mercy General" in refresh(second).text
    assert not [query for query in made if "hospital_statussnapshot" in query["sql"]]


def test_a_render_ends_when_the_clock_changes_a_hospital(hospital, dispatcher, clock):
    values = {"diversion": "full", "diversion_until": at("10:05:30")}
    report_status(actor=ACTOR, facility=hospital, values=values, now=timezone.now())
    client = pages_as(dispatcher)
    for moment, expired in ("10:05:29", False), ("10:05:31", True), ("10:05:10", False):
        clock(at(moment))
        assert ("Expired" in refresh(client).text) is expired


def test_a_render_is_not_shared_with_an_outsider_or_after_a_role_ends(
    hospital, dispatcher, outsider
):
    client = pages_as(dispatcher)
    assert refresh(client).status_code == 200
    assert refresh(pages_as(outsider)).status_code == 404
    dispatcher.grants.all().delete()
    assert refresh(client).status_code == 404


def test_each_reader_sees_only_their_own_disasters(state, hospital, nurse):
    upstate = make_facility("1", "Upstate", state)
    chief, local = pages_as(make_person("chief", "viewer", state)), pages_as(nurse)
    assert "Upstate" not in refresh(chief).text
    declare_disaster(actor=ACTOR, facility=upstate, cause="Flood", now=timezone.now())
    assert "Upstate can take no" in refresh(chief).text
    assert "Upstate" not in refresh(local).text


def test_an_empty_board_offers_each_reader_only_what_they_may_do(region, coordinator, dispatcher):
    assert "Add a hospital" in refresh(pages_as(coordinator)).text
    assert "Add a hospital" not in refresh(pages_as(dispatcher)).text


def test_a_nurse_is_told_who_reported_at_her_hospital_alone(hospital, next_door, nurse, neighbor):
    report(hospital, by=nurse)
    report(next_door, by=neighbor)
    tasks.watch_journal()
    listed = api_as(nurse).get(STATUS).json()["facilities"]
    named = {each["code"]: each["worksheet"]["reported_by"] for each in listed}
    assert named == {"0042": "nurse", "0043": None}


@needs_row_locks
def test_a_remembered_sum_ends_with_any_commit(transactional_db, hospital, dispatcher, monkeypatch):
    def version():
        return etags.board_version(dispatcher, "harbor")

    monkeypatch.setattr(etags, "LARGE", 1)
    monkeypatch.setattr(etags, "_last_sums", {})
    before = version()
    with holding(lambda: report(hospital)):
        assert [version(), version()] == [before, before]
        assert etags._last_sums
    assert version() != before
