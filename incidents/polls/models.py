"""The models of polls. Their tables and migrations are under the `regional` app label."""

from datetime import datetime
from functools import cached_property

from django.db import models
from django.urls import reverse

from facilities.models import Facility, Person, Record, Region
from facilities.phone_numbers import dialable_number
from incidents.polls.rules import CLOSES_AFTER, Question
from surgeplan.models import with_drill_mark


class Poll(models.Model):
    """Questions put to some of a region's hospitals. They never change once it has gone out."""

    region = models.ForeignKey(Region, on_delete=models.PROTECT, related_name="+")
    kind = models.CharField(max_length=10)
    title = models.TextField()
    message = models.TextField(blank=True)
    stored_questions = models.JSONField()
    drill = models.BooleanField()
    asked_by = models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")
    asked_at = models.DateTimeField()
    due_at = models.DateTimeField(db_index=True)
    closed_at = models.DateTimeField(null=True)  # set only if someone closed it
    stage = models.PositiveSmallIntegerField(default=0)  # the last automatic reminder sent
    chased_at = models.DateTimeField(null=True)

    class Meta:
        app_label = "regional"
        constraints = [
            models.CheckConstraint(
                name="poll_due_after_asked", condition=models.Q(due_at__gt=models.F("asked_at"))
            ),
        ]

    def __str__(self) -> str:
        return with_drill_mark(self.title, self.drill)

    def get_absolute_url(self) -> str:
        return reverse("poll", args=[self.region.slug, self.pk])

    @cached_property
    def questions(self) -> list[Question]:
        return [Question(**each) for each in self.stored_questions]

    @property
    def closes_at(self) -> datetime:
        return self.closed_at or self.due_at + CLOSES_AFTER

    def is_open(self, now: datetime) -> bool:
        return self.closed_at is None and now < self.closes_at


class PollAnswer(Record):
    """A hospital's whole answer. A changed one is a new record."""

    poll = models.ForeignKey(Poll, on_delete=models.PROTECT, related_name="answers")
    values = models.JSONField()  # by question. One left blank has no key.
    comment = models.TextField(blank=True)
    late = models.BooleanField()
    on_behalf = models.BooleanField()
    warnings = models.JSONField(default=list)

    class Meta(Record.Meta):
        app_label = "regional"

    def __str__(self) -> str:
        return f"answer of {self.observed_at}"


class PolledHospital(models.Model):
    """A hospital that a poll went to, with its current answer. Totals read this, never history."""

    poll = models.ForeignKey(
        Poll, on_delete=models.PROTECT, related_name="hospitals", db_index=False
    )
    facility = models.ForeignKey(Facility, on_delete=models.PROTECT, related_name="+")
    answer = models.OneToOneField(PollAnswer, null=True, on_delete=models.PROTECT, related_name="+")
    first_answered_at = models.DateTimeField(null=True)
    alerted = models.BooleanField()  # False while it has nobody who could be told
    chases = models.PositiveIntegerField(default=0)
    chased_at = models.DateTimeField(null=True)

    class Meta:
        app_label = "regional"
        constraints = [models.UniqueConstraint(name="polled_once", fields=["poll", "facility"])]

    def __str__(self) -> str:
        return f"{self.poll} at {self.facility}"

    def get_absolute_url(self) -> str:
        return reverse("answer_poll", args=[self.facility.code, self.poll_id])

    @property
    def late(self) -> bool:
        """Whether its first answer came after the deadline.

        A later change does not make it late.
        """
        return self.first_answered_at is not None and self.first_answered_at > self.poll.due_at

    @property
    def changed(self) -> bool:
        return self.answer is not None and self.answer.reported_at != self.first_answered_at

    @property
    def dial(self) -> str:
        return dialable_number(self.facility.phone)

    @property
    def worded(self) -> list[tuple[Question, str]]:
        values = self.answer.values if self.answer else {}
        return [(each, each.worded(values.get(each.key))) for each in self.poll.questions]
