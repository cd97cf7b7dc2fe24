"""Reads and saves do the same work in the database, however much history it holds."""

from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone

from benchmarks import long_history_data as data
from edimpact.rules.scorecard import ImpactFigures
from edimpact.services.impact import record_impact
from facilities.access import Actor
from facilities.models import Facility, Person
from statewide.services import report_status
from tests.cast import pages_as

pytestmark = pytest.mark.skipif(connection.vendor != "sqlite", reason="It counts SQLite's steps")

REGION, HOSPITAL = "/regions/harbor/", "/hospitals/h1/"
AS_COORDINATOR = [
    *(REGION + "reports/past-board/", REGION + "reports/past-board/?at={day}T12:00"),
    *(REGION + "reports/diversion/", REGION + "reports/diversion/?{dates}"),
    *(REGION + "reports/situation/", REGION + "journal/", REGION + "journal/?page=3"),
    *(HOSPITAL + "journal/", HOSPITAL + "worksheets/", HOSPITAL + "ed-impact/"),
    *(HOSPITAL + "status/", HOSPITAL + "status/?element=beds_burn"),
    *("/api/v1/regions/harbor/journal.csv?{dates}", "/api/v1/facilities/h1/journal.csv?{dates}"),
    *("/api/v1/changes/?limit=50", "/api/v1/changes/?region=harbor&limit=50"),
    *("/inbox/", "/alerts/"),
]
AS_ADMINISTRATOR = ["/outbox/", "/system/"]


def steps_of(work):
    """Return how many instructions SQLite ran, which unlike time is the same in each run."""
    tens = []
    connection.connection.set_progress_handler(lambda: tens.append(1), 10)
    try:
        work()
    finally:
        connection.connection.set_progress_handler(None, 0)
    return 10 * len(tens)


def steps_with(days):
    now = timezone.now()
    day = now.date() - timedelta(days=50)
    dates = f"date_from={day}&date_to={day + timedelta(days=2)}"
    steps = {}

    def read():
        answer = pages.get(address.format(day=day, dates=dates))
        assert (answer.status_code, bool(answer.getvalue())) == (200, True), address

    with transaction.atomic():
        data.build(2, days, now)
        readers = {data.COORDINATOR: AS_COORDINATOR, data.ADMINISTRATOR: AS_ADMINISTRATOR}
        for name, addresses in readers.items():
            pages = pages_as(Person.objects.get(username=name))
            for address in addresses:
                read()
                steps[address] = steps_of(read)
        here = {"actor": Actor.operator(), "facility": Facility.objects.get(code="h2"), "now": now}
        steps["a status"] = steps_of(lambda: report_status(values={"mci_red": 1}, **here))
        steps["a score"] = steps_of(
            lambda: record_impact(figures=ImpactFigures(40, 4, 16, 2, 0), **here)
        )
        transaction.set_rollback(True)
    return steps


def test_ten_times_the_history_is_no_more_work(db, settings, monkeypatch):
    settings.MAIL_SERVER = {"EMAIL_HOST": "127.0.0.1"}
    # Rare events are listed, so their number stays the same.
    monkeypatch.setattr(data, "RARELY", 50)
    short = steps_with(days=150)
    monkeypatch.setattr(data, "RARELY", 500)
    long = steps_with(days=1500)
    assert {k: (short[k], long[k]) for k in short if long[k] > 1.5 * short[k]} == {}
