"""The sweep looks only at the hospitals that are due, and sends what looking at all would."""

import random
from contextlib import suppress
from datetime import UTC, time, timedelta
from unittest.mock import Mock

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from alerts.models import Delivery
from facilities.access import Actor
from facilities.models import Facility, Grant, Person
from facilities.roles import ROLES
from facilities.services.people import add_with_role, revoke_role, set_active
from facilities.services.regions import change_region
from surge import reminder_schedule, reminders
from surge.models import ReminderSchedule
from surge.tasks import chase_worksheets
from tests.alerts.telling import heard
from tests.cast import at, change_facility, make_facility, make_region, report

ZONES = ["America/New_York", "America/Chicago", "America/Phoenix", "Europe/London"]
OPERATOR = {"actor": Actor.operator()}


class CrashError(BaseException):
    """Ends a sweep as a kill would, since nothing catches it."""


class Story:
    """Random changes to a few hospitals, around a night on which the clocks change."""

    def __init__(self, seed, clock):
        self.random, self.clock = random.Random(seed), clock
        clock(at("07:00", self.random.choice(["2027-03-13", "2027-11-06"])))
        top = make_region("Top")
        self.regions = [top, make_region("East", top), make_region("West", top)]
        for _ in range(4):
            self.add_hospital()
        for _ in range(5):
            self.hire()

    def step(self):
        changes = [
            *(self.add_hospital, self.move_hospital, self.switch_hospital, self.reschedule),
            *(self.hire, self.hire, self.dismiss, self.switch_person, self.report, self.report),
        ]
        for change in self.random.sample(changes, self.random.choice([0, 0, 1, 1, 2])):
            with suppress(ValidationError):
                change()
        minutes = self.random.choice([0, 1, 1, 1, 10, 29, 30, 30, 60, 60, 180, 420, -1, -45, -240])
        self.clock(timezone.now().astimezone(UTC) + timedelta(minutes=minutes))

    def pick(self, model):
        return self.random.choice(list(model.objects.order_by("pk")))

    def add_hospital(self):
        code = str(Facility.objects.count())
        region, zone = self.random.choice(self.regions), self.random.choice(ZONES)
        make_facility(code, code, region, time_zone=zone)

    def move_hospital(self):
        region, zone = self.random.choice(self.regions), self.random.choice(ZONES)
        change_facility(
            self.pick(Facility), **self.random.choice([{"region": region}, {"time_zone": zone}])
        )

    def switch_hospital(self):
        facility = self.pick(Facility)
        change_facility(facility, active=not facility.active)

    def reschedule(self):
        values = self.random.choice(
            [
                {"am_time": time(self.random.choice([1, 2, 8, 10, 11]), 30)},
                {"pm_time": time(self.random.choice([14, 16, 19]))},
                {"overdue_minutes": self.random.choice([5, 30, 45])},
                {"escalate_minutes": self.random.choice([45, 60, 100])},
            ]
        )
        values["follows_parent"] = self.random.random() < 0.3
        region = self.random.choice(self.regions)
        change_region(region=region, values=values, now=timezone.now(), **OPERATOR)

    def hire(self):
        role = ROLES[
            self.random.choice(["reporter", "supervisor", "coordinator", "health_officer"])
        ]
        place = self.pick(Facility) if role.at_facility else self.random.choice(self.regions)
        name = f"person{Person.objects.count()}"
        add_with_role(place=place, role=role, username=name, now=timezone.now(), **OPERATOR)

    def dismiss(self):
        if Grant.objects.exists():
            revoke_role(grant=self.pick(Grant), now=timezone.now(), **OPERATOR)

    def switch_person(self):
        person = self.pick(Person)
        set_active(person=person, active=not person.is_active, now=timezone.now(), **OPERATOR)

    def report(self):
        facility = self.pick(Facility)
        day, period = facility.schedule.current(timezone.now())
        report(facility, period=period, date=day)


def messages():
    return sorted(Delivery.objects.values_list("notice__key", "address", "notice__body"))


def after_looking_at_every_hospital(monkeypatch):
    with transaction.atomic(), monkeypatch.context() as patch:
        everyone = list(Facility.objects.values_list("pk", flat=True))
        patch.setattr(reminder_schedule, "due_ids", lambda now: everyone)
        chase_worksheets()
        expected = messages()
        transaction.set_rollback(True)
    return expected


def interrupted(monkeypatch, interruption):
    """Run a sweep that meets `interruption` after sending, before it stores who is next due."""
    with monkeypatch.context() as patch, suppress(CrashError):
        store = reminder_schedule.store

        def store_afterwards(*arguments, **options):
            patch.undo()
            interruption()
            store(*arguments, **options)

        patch.setattr(reminder_schedule, "store", store_afterwards)
        chase_worksheets()


@pytest.mark.parametrize("seed", range(6))
def test_a_random_story_sends_what_looking_at_every_hospital_would(db, clock, monkeypatch, seed):
    story = Story(seed, clock)

    def another_beat_after_a_change():
        story.step()
        chase_worksheets()

    for turn in range(70):
        story.step()
        if story.random.random() < 0.25:
            mishaps = [Mock(side_effect=CrashError), another_beat_after_a_change, story.step]
            interrupted(monkeypatch, story.random.choice(mishaps))
        expected = after_looking_at_every_hospital(monkeypatch)
        chase_worksheets()
        assert messages() == expected, f"turn {turn}, at {timezone.now()}"

    assert len([key for key, *_ in messages() if key.startswith("worksheet.")]) > 10


def test_a_slow_sweep_does_not_undo_a_change_that_another_has_seen(
    state, nurse, clock, monkeypatch
):
    def move_earlier_and_sweep():
        change_region(region=state, values={"am_time": time(9, 30)}, now=at("09:05"), **OPERATOR)
        chase_worksheets()

    clock(at("09:05"))
    interrupted(monkeypatch, move_earlier_and_sweep)
    clock(at("09:30"))
    chase_worksheets()

    assert heard(nurse) == ["the 09:30 EST worksheet is due"]


def test_only_hospitals_with_a_step_due_or_a_change_are_read(
    hospital, next_door, nurse, clock, monkeypatch
):
    def read_at(moment):
        monkeypatch.setattr(reminders, "_check", spy := Mock(wraps=check))
        clock(at(moment))
        chase_worksheets()
        return {facility for call in spy.call_args_list for facility in call.args[0]}

    check = reminders._check
    assert read_at("10:05") == {hospital, next_door}
    assert read_at("10:06") == set()
    report(next_door)
    assert read_at("10:07") == {next_door}
    assert [read_at(moment) for moment in ("10:29", "10:30", "10:31")] == [set(), {hospital}, set()]
    assert read_at("16:00") == {hospital, next_door}


def test_hospitals_from_before_an_upgrade_are_found(hospital, nurse, clock):
    clock(at("09:59"))
    chase_worksheets()
    ReminderSchedule.objects.all().delete()
    clock(at("10:00"))

    chase_worksheets()

    assert heard(nurse) == ["the 10:00 EST worksheet is due"]
