"""The places and people that the tests share, and short ways to act as them."""

import csv
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from facilities.access import Actor
from facilities.roles import ROLES
from facilities.services.people import add_with_role
from facilities.services.regions import add_region
from facilities.services.registry import save_facility
from facilities.services.tokens import issue_token
from surge.drafting import WorksheetEntry
from surge.rules.tables import Counts
from surge.services import record_worksheet

ROOT = Path(__file__).resolve().parent.parent
NEW_YORK = ZoneInfo("America/New_York")
PASSWORD = "correct horse battery"
QUIET = Counts(40, 20, 1, 0, 200, 150, 20, 12, 3)  # green, 1.00
STRAINED = Counts(40, 40, 6, 0, 200, 185, 20, 18, 5)  # orange, 2.53
OVERRUN = Counts(40, 44, 10, 6, 200, 195, 20, 20, 12)  # red, 4.00


def at(clock, day="2027-01-12"):
    """A moment in New York. The day is a Tuesday in standard time."""
    return datetime.fromisoformat(f"{day}T{clock}").replace(tzinfo=NEW_YORK)


def make_region(name, parent=None, time_zone="America/New_York"):
    return add_region(
        actor=Actor.operator(), name=name, parent=parent, time_zone=time_zone, now=timezone.now()
    )


def make_facility(code, name, region, **values):
    values = {"code": code, "name": name, "region": region, **values}
    return save_facility(actor=Actor.operator(), facility=None, values=values, now=timezone.now())


def change_facility(facility, **values):
    return save_facility(
        actor=Actor.operator(), facility=facility, values=values, now=timezone.now()
    )


def make_person(username, role, place):
    person = add_with_role(
        actor=Actor.operator(),
        place=place,
        role=ROLES[role],
        username=username,
        now=timezone.now(),
    )
    person.email = f"{username}@example.org"
    person.set_password(PASSWORD)
    person.save()
    return person


def report(facility, counts=QUIET, period="am", by=None, **entry):
    return record_worksheet(
        actor=Actor(by, "page") if by else Actor.operator(),
        entry=WorksheetEntry(facility, period, counts, **entry),
        now=timezone.now(),
    )


def pages_as(person):
    client = Client()
    client.force_login(person)
    return client


def api_as(person):
    token = issue_token(actor=Actor.operator(), person=person, name="Test", now=timezone.now())
    return APIClient(headers={"Authorization": f"Bearer {token}"})


def cases(name):
    with (ROOT / "tests" / "cases" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def shared_file(name):
    """A file of other people's, which is kept beside the checkout and never in it."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        reason = f"needs ../shared/{name}"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return path


def at_once(*actions):
    """Run each action in a thread of its own, all released together, and return their results."""
    gate = threading.Barrier(len(actions))

    def run(action):
        try:
            gate.wait()
            return action()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))
