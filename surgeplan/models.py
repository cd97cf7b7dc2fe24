"""Models for the surge plan, its activations and delays, and a hospital's requests."""

from datetime import datetime
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from facilities.counts import MAX_COUNT
from facilities.models import Facility, Person, Record
from facilities.wording import count_noun
from surgeplan.rules import checklists
from surgeplan.rules.levels import LEVELS, SHIFT_HOURS, Level, name_of


def _person() -> "models.ForeignKey[Person | None, Person | None]":
    return models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")


class SurgePlan(models.Model):
    """A hospital's surge plan, and its current level for boards, which ignores drills."""

    facility = models.OneToOneField(
        Facility, primary_key=True, on_delete=models.PROTECT, related_name="+"
    )
    edited = models.JSONField(default=dict)  # by level and section, the steps that it has changed
    own_contacts = models.JSONField(null=True)
    surge_beds = models.PositiveIntegerField(
        null=True, blank=True, validators=[MaxValueValidator(MAX_COUNT)]
    )
    shift_hours = models.PositiveSmallIntegerField(
        default=SHIFT_HOURS, validators=[MinValueValidator(1), MaxValueValidator(24)]
    )
    delays = models.JSONField(default=dict)  # by name, the last figure and its time
    level = models.PositiveSmallIntegerField(null=True)  # null until the first real activation
    level_since = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"surge plan of {self.facility}"

    @property
    def contacts(self) -> list[str]:
        return list(checklists.CONTACTS if self.own_contacts is None else self.own_contacts)

    def checklist(self, level: int) -> dict[str, list[str]]:
        own: dict[str, list[str]] = self.edited.get(str(level), {})
        return checklists.DEFAULT[level] | own


class DelayReport(Record):
    """A report of ED delays in minutes.

    An omitted one is null, and its last value stays current.
    """

    triage = models.PositiveIntegerField(null=True)
    turnaround = models.PositiveIntegerField(null=True)

    def __str__(self) -> str:
        return f"delays at {self.observed_at}"


class Activation(models.Model):
    """One incident or drill, from its first level until it is stood down."""

    facility = models.ForeignKey(Facility, on_delete=models.PROTECT, related_name="activations")
    drill = models.BooleanField()
    level = models.PositiveSmallIntegerField()  # 0 once it has ended
    commander = models.CharField(max_length=150, blank=True)
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    plan = models.JSONField()  # the checklists and contacts as they were when it started

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_running_activation",
                fields=["facility", "drill"],
                condition=models.Q(ended_at=None),
            ),
            models.CheckConstraint(
                name="ended_means_no_level",
                condition=models.Q(level=0, ended_at__isnull=False)
                | models.Q(level__range=(1, 4), ended_at=None),
            ),
        ]

    def __str__(self) -> str:
        return with_drill_mark(name_of(self.level) if self.level else "Stood down", self.drill)

    def get_absolute_url(self) -> str:
        return reverse("incident", args=[self.facility.code, self.pk])

    @property
    def definition(self) -> Level | None:
        return LEVELS.get(self.level)

    @property
    def highest_name(self) -> str:
        return name_of(max(change.level for change in self.changes.all()))

    def steps(self, level: int) -> dict[str, tuple[str, str]]:
        """Return a level's steps by id, each as (section title, text).

        Calls to contacts have the same ids at every level, so each is made only once.
        """
        lists: dict[str, Any] = self.plan["checklists"][str(level)]
        calls = enumerate(self.plan["contacts"])
        return {
            f"{level}-{key}-{number}": (title, step)
            for key, title in checklists.SECTIONS.items()
            for number, step in enumerate(lists[key])
        } | {f"call-{number}": ("Calls", f"Call: {who}") for number, who in calls}


class LevelChange(Record):
    activation = models.ForeignKey(Activation, on_delete=models.PROTECT, related_name="changes")
    level = models.PositiveSmallIntegerField()
    reason = models.TextField()
    commander = models.CharField(max_length=150, blank=True)

    def __str__(self) -> str:
        return name_of(self.level)


class Tick(models.Model):
    activation = models.ForeignKey(Activation, on_delete=models.PROTECT, related_name="ticks")
    step = models.CharField(max_length=30)
    at = models.DateTimeField()
    by = _person()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_tick", fields=["activation", "step"])]

    def __str__(self) -> str:
        return self.step


class Request(Record):
    """Something that a hospital asks of its region. It is open while `outcome` is empty."""

    drill = models.BooleanField(default=False)
    outcome = models.CharField(max_length=10, blank=True)
    note = models.TextField(blank=True)
    decided_at = models.DateTimeField(null=True)
    decided_by = _person()

    class Meta(Record.Meta):
        abstract = True

    @property
    def standing(self) -> str:
        if not self.outcome:
            return "Awaiting an answer"
        by = f" by {self.decided_by}" if self.decided_by else ""
        return f"{self.outcome.capitalize()}{by}" + (f": {self.note}" if self.note else "")


class LevelRequest(Request):
    level = models.PositiveSmallIntegerField()
    reason = models.TextField()

    def __str__(self) -> str:
        return name_of(self.level)


class ResourceRequest(Request):
    activation = models.ForeignKey(
        Activation, null=True, on_delete=models.PROTECT, related_name="resource_requests"
    )
    what = models.CharField(max_length=200)
    quantity = models.PositiveIntegerField()
    needed_by = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.quantity:,} × {self.what}"


class Accommodation(Record):
    """A request to the licensing office to hold more patients than the license allows."""

    office = models.CharField(max_length=200)
    contact = models.CharField(max_length=200)
    problem = models.TextField()
    beds = models.PositiveIntegerField()
    facts = models.JSONField(default=list)
    other = models.TextField(blank=True)
    granted = models.BooleanField(null=True)  # null while it is a draft
    given_by = models.CharField(max_length=200, blank=True)
    conditions = models.TextField(blank=True)
    starts_at = models.DateTimeField(null=True)
    ends_at = models.DateTimeField(null=True, db_index=True)
    end_corrected_at = models.DateTimeField(null=True)  # a corrected end gets new reminders
    discarded_at = models.DateTimeField(null=True)

    class Meta(Record.Meta):
        constraints = [
            models.CheckConstraint(
                name="permission_has_a_term",
                condition=~models.Q(granted=True)
                | models.Q(
                    starts_at__isnull=False,
                    ends_at__isnull=False,
                    ends_at__gt=models.F("starts_at"),
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"request for {count_noun(self.beds, 'more bed')}"

    def get_absolute_url(self) -> str:
        return reverse("accommodation", args=[self.facility.code, self.pk])

    @property
    def is_draft(self) -> bool:
        return self.granted is None and self.discarded_at is None

    def state(self, now: datetime) -> str:
        if self.discarded_at:
            return "Discarded"
        if not (self.granted and self.starts_at and self.ends_at):
            return "Draft" if self.granted is None else "Refused"
        if now < self.starts_at:
            return "Granted, not yet started"
        return "In force" if now < self.ends_at else "Expired"


def with_drill_mark(text: str, drill: bool) -> str:
    return f"DRILL: {text}" if drill else text
