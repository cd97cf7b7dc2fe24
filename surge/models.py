"""Models for worksheets, each facility's current worksheet, reminders and running imports."""

from functools import cached_property
from operator import attrgetter

from django.db import models
from django.urls import reverse

from facilities.counts import MAX_COUNT
from facilities.models import Facility, Person
from facilities.schedule import AM, PM, Collection
from facilities.wording import format_date
from surge.rules.scoring import WorksheetScore, score
from surge.rules.tables import Counts
from surge.rules.timing import EXTRA

PERIODS = [(AM, "AM"), (PM, "PM"), (EXTRA, "Unscheduled")]
_counts = attrgetter(*Counts._fields)


class Worksheet(models.Model):
    """One report. Its figures never change: a correction is a new record.

    Colors are worked out on reading, so the rules have one copy.
    """

    facility = models.ForeignKey(
        Facility, on_delete=models.PROTECT, related_name="worksheets", db_index=False
    )
    date = models.DateField()
    period = models.CharField(max_length=5, choices=PERIODS)

    ed_spaces = models.PositiveIntegerField(null=True)
    ed_occupied = models.PositiveIntegerField(null=True)
    ed_boarding = models.PositiveIntegerField(null=True)
    ed_intubated = models.PositiveIntegerField(null=True)
    medsurg_beds = models.PositiveIntegerField(null=True)
    medsurg_occupied = models.PositiveIntegerField(null=True)
    icu_beds = models.PositiveIntegerField(null=True)
    icu_occupied = models.PositiveIntegerField(null=True)
    icu_intubated = models.PositiveIntegerField(null=True)

    warnings = models.JSONField(default=list)
    observed_at = models.DateTimeField()
    reported_at = models.DateTimeField()
    reported_by = models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")
    # Whether the collection's first report was on time. Null if imported late, or unscheduled.
    on_time = models.BooleanField(null=True)
    corrects = models.OneToOneField(
        "self", null=True, on_delete=models.PROTECT, related_name="correction"
    )
    superseded = models.BooleanField(default=False)
    # It was dated while the server's clock was fast, so its age is unknown.
    misdated = models.BooleanField(default=False, db_default=False)

    class Meta:
        indexes = [
            models.Index(name="worksheet_timeline", fields=["facility", "observed_at"]),
            models.Index(name="worksheet_day", fields=["facility", "date"]),
            models.Index(name="worksheet_collection", fields=["date", "period"]),
        ]
        constraints = [
            models.UniqueConstraint(
                name="one_standing_worksheet",
                fields=["facility", "date", "period"],
                condition=models.Q(superseded=False) & ~models.Q(period=EXTRA),
            ),
            models.CheckConstraint(
                name="worksheet_period", condition=models.Q(period__in=[AM, PM, EXTRA])
            ),
            models.CheckConstraint(
                name="worksheet_counts_in_range",
                condition=models.Q(**{f"{name}__lte": MAX_COUNT for name in Counts._fields}),
            ),
        ]

    def __str__(self) -> str:
        kind = "unscheduled" if self.period == EXTRA else self.period.upper()
        return f"{kind} worksheet of {format_date(self.date)}"

    def get_absolute_url(self) -> str:
        return reverse("worksheet", args=[self.facility.code, self.pk])

    @property
    def counts(self) -> Counts:
        return Counts._make(_counts(self))

    @cached_property
    def score(self) -> WorksheetScore:
        return score(self.counts)

    @property
    def is_correction(self) -> bool:
        """Whether it corrects an earlier worksheet. Replacing a misdated one does not count."""
        return self.corrects is not None and not self.corrects.misdated

    @property
    def collection(self) -> Collection | None:
        return None if self.period == EXTRA else Collection(self.date, self.period)


class CurrentWorksheet(models.Model):
    """A facility's newest worksheet and last collection, so that boards search no history."""

    facility = models.OneToOneField(
        Facility, primary_key=True, on_delete=models.PROTECT, related_name="current_worksheet"
    )
    worksheet = models.OneToOneField(Worksheet, on_delete=models.PROTECT, related_name="+")
    first_date = models.DateField()
    # The latest collection reported. The newest worksheet may be an unscheduled one.
    last_date = models.DateField(null=True)
    last_period = models.CharField(max_length=2, blank=True)

    def __str__(self) -> str:
        return str(self.worksheet)

    @property
    def last_collection(self) -> Collection | None:
        return Collection(self.last_date, self.last_period) if self.last_date else None


class Reminder(models.Model):
    """A record of when one reminder step was last sent for a facility and collection."""

    class Step(models.IntegerChoices):
        REPORTERS = 1
        SUPERVISORS = 2
        COORDINATORS = 3

    # With a constraint, a lock held on one facility's row would hold up every reminder.
    facility = models.ForeignKey(
        Facility, on_delete=models.CASCADE, related_name="+", db_index=False, db_constraint=False
    )
    date = models.DateField()
    period = models.CharField(max_length=2)
    step = models.PositiveSmallIntegerField(choices=Step)
    sent_at = models.DateTimeField(null=True, db_index=True)  # None if the clock was fast
    times = models.PositiveSmallIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_reminder_for_each_step", fields=["date", "period", "facility", "step"]
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_step_display()} reminded of {self.date} {self.period}"


class ReminderSchedule(models.Model):
    """An interval in which a facility has no reminder to send, so that a sweep can skip it."""

    # It has no foreign key constraint, for the same reason as `Reminder.facility`.
    facility = models.OneToOneField(
        Facility, primary_key=True, on_delete=models.CASCADE, related_name="+", db_constraint=False
    )
    checked_at = models.DateTimeField(null=True, db_index=True)
    due_at = models.DateTimeField(null=True, db_index=True)  # None means at the next sweep

    def __str__(self) -> str:
        return f"Reminders of {self.facility} at {self.due_at}"


class RunningImport(models.Model):
    """A lease held by an import in progress.

    Roll-ups of history wait for it, so that each is made once.
    """

    # Each batch extends it, so an import that was killed holds nothing up for long.
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Import until {self.expires_at}"
