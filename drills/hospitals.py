"""Run as a script in a new installation: add the drill's hospitals, and list them in a file."""

import json
import os
import sys
from datetime import UTC, datetime, time, timedelta, timezone
from pathlib import Path
from typing import NamedTuple

import django

LISTED_IN = "hospitals.json"
SPARE_IN = "spare.json"
REMINDER_EVERY = timedelta(seconds=15)


class Reporter(NamedTuple):
    code: str
    email: str
    token: str


class Reminder(NamedTuple):
    email: str
    due_at: float


class Spare(NamedTuple):
    """Two hospitals outside the load, and the cookie of an administrator who watches them."""

    troubled: Reporter
    sound: Reporter
    cookie: str


def read_spare(folder: Path) -> Spare:
    troubled, sound, cookie = json.loads((folder / SPARE_IN).read_text())
    return Spare(Reporter(*troubled), Reporter(*sound), cookie)


def read(folder: Path) -> tuple[list[Reporter], list[Reminder]]:
    reporters, reminders = json.loads((folder / LISTED_IN).read_text())
    return [Reporter(*each) for each in reporters], [Reminder(*each) for each in reminders]


def add(reporting: int, silent: int) -> tuple[list[Reporter], list[Reminder]]:
    """Each silent hospital has a region of its own, whose worksheet falls due after the last."""
    from django.test import Client

    from facilities.access import Actor
    from facilities.models import Person, Region
    from facilities.roles import REPORTER, VIEWER
    from facilities.services.people import add_with_role
    from facilities.services.regions import add_region, change_region
    from facilities.services.registry import save_facility
    from facilities.services.tokens import issue_token

    actor, now = Actor.operator(), datetime.now(UTC).replace(microsecond=0)
    # Where it is now between 10:00 and 11:00, whatever the hour of the drill.
    behind = now.hour - 10 if now.hour < 23 else -11
    zone, local = f"Etc/GMT{behind:+}", now.astimezone(timezone(timedelta(hours=-behind)))

    def region_due_at(name: str, am_time: time) -> Region:
        region = add_region(actor=actor, name=name, parent=None, time_zone=zone, now=now)
        return change_region(actor=actor, region=region, values={"am_time": am_time}, now=now)

    def nurse_of(code: str, region: Region) -> Person:
        values = {"code": code, "name": f"Hospital {code}", "region": region}
        place = save_facility(actor=actor, facility=None, values=values, now=now)
        email = f"{code}@example.org"
        return add_with_role(
            actor=actor, place=place, role=REPORTER, username=code, email=email, now=now
        )

    def reporter(code: str, region: Region) -> Reporter:
        nurse = nurse_of(code, region)
        token = issue_token(actor=actor, person=nurse, name="Drill", now=now)
        return Reporter(code, nurse.email, token)

    busy, reminders = region_due_at("Busy", time(13)), []
    reporters = [reporter(f"busy{number}", busy) for number in range(reporting)]
    for number in range(silent):
        due = local + number * REMINDER_EVERY
        nurse = nurse_of(f"silent{number}", region_due_at(f"Silent {number}", due.time()))
        reminders.append(Reminder(nurse.email, due.timestamp()))

    quiet, email = region_due_at("Spare", time(13)), "watcher@example.org"
    watcher = add_with_role(
        actor=actor, place=quiet, role=VIEWER, username="watcher", email=email, now=now
    )
    watcher.is_superuser = True
    watcher.save()
    browser = Client()
    browser.force_login(watcher)
    cookie = f"sessionid={browser.session.session_key}"
    spare = Spare(reporter("troubled", quiet), reporter("sound", quiet), cookie)
    Path(SPARE_IN).write_text(json.dumps(spare))
    return reporters, reminders


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "surgeboard.settings"
    django.setup()
    Path(LISTED_IN).write_text(json.dumps(add(*map(int, sys.argv[1:]))))
