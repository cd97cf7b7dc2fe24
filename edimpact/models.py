"""Models for ED impact scores, specialties, internal disasters and each ED's current state."""

from functools import cached_property

from django.db import models
from django.db.models.functions import Abs, Cast, Coalesce
from django.urls import reverse

from edimpact.rules.scorecard import CATEGORIES, COUNTS, Category, ImpactFigures, score
from edimpact.rules.specialties import SpecialtyPeriod
from facilities.counts import MAX_COUNT
from facilities.models import Facility, Person, Record, Region

# Breaks ties in `observed_at`: the later report wins, and a correction sorts as its original.
PLACE = Coalesce("original", "id", output_field=models.BigIntegerField())
# The facility's id, in a form that only one index has. PostgreSQL takes all specialties to be
# equally common, and would search a facility's whole timeline for one that is rare.
# Without the cast SQLite does not use that index.
FACILITY_KEY = Cast(Abs("facility"), models.BigIntegerField())


class ImpactScore(Record):
    """One scorecard. Its result is stored, since it belongs to that version of the scorecard.

    Its figures never change: a correction is a new record.
    """

    ed_beds = models.PositiveIntegerField()
    boarders = models.PositiveIntegerField()
    waiting = models.PositiveIntegerField()
    critical = models.PositiveIntegerField()
    ambulances_waiting = models.PositiveIntegerField()
    disruptions = models.JSONField(default=list)
    version = models.CharField(max_length=20)
    score = models.PositiveSmallIntegerField()
    status = models.CharField(max_length=10)
    warnings = models.JSONField(default=list)
    corrects = models.OneToOneField(
        "self", null=True, on_delete=models.PROTECT, related_name="correction"
    )
    # The first version of a corrected score.
    original = models.ForeignKey("self", null=True, on_delete=models.PROTECT, related_name="+")
    superseded = models.BooleanField(default=False, db_default=False)
    # It was dated while the server's clock was fast, so its age is unknown.
    misdated = models.BooleanField(default=False, db_default=False)

    class Meta(Record.Meta):
        indexes = [
            *Record.Meta.indexes,
            models.Index(name="impactscore_entered", fields=["reported_at", "facility"]),
        ]
        constraints = [
            models.CheckConstraint(
                name="impact_counts_in_range",
                condition=models.Q(**{f"{name}__lte": MAX_COUNT for name in COUNTS}),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.category.label} ({self.score} of 6)"

    def get_absolute_url(self) -> str:
        return reverse("impact_score", args=[self.facility.code, self.pk])

    def versions(self) -> "models.QuerySet[ImpactScore]":
        """Return the original score and all its corrections, the latest first."""
        first = self.original_id or self.pk
        found = ImpactScore.objects.filter(models.Q(pk=first) | models.Q(original=first))
        return found.select_related("reported_by").order_by("-id")

    @property
    def category(self) -> Category:
        return CATEGORIES[self.status]

    @property
    def figures(self) -> ImpactFigures:
        return ImpactFigures._make(
            [*(getattr(self, name) for name in COUNTS), tuple(self.disruptions)]
        )

    @cached_property
    def criteria(self) -> dict[str, bool]:
        return score(self.figures).met


class SpecialtyList(models.Model):
    """A region's own list of specialties. A region without one uses its nearest ancestor's."""

    region = models.OneToOneField(
        Region, primary_key=True, on_delete=models.PROTECT, related_name="+"
    )
    entries = models.JSONField()  # of [key, name, kind]

    def __str__(self) -> str:
        return f"specialties of {self.region}"


class SpecialtyReport(Record):
    specialty = models.CharField(max_length=60)
    name = models.CharField(max_length=60)
    status = models.CharField(max_length=20)
    begin = models.DateTimeField()
    end = models.DateTimeField(null=True)
    # It was dated while the server's clock was fast, so its age is unknown.
    misdated = models.BooleanField(default=False, db_default=False)

    class Meta(Record.Meta):
        indexes = [
            *Record.Meta.indexes,
            models.Index(FACILITY_KEY, "specialty", "observed_at", name="specialty_timeline"),
        ]

    def __str__(self) -> str:
        return f"{self.name}: {self.status.replace('_', ' ')}"

    @property
    def spell(self) -> SpecialtyPeriod:
        return SpecialtyPeriod(self.status, self.begin, self.end, self.observed_at, self.misdated)


class InternalDisaster(Record):
    """A declaration that the hospital can take no 9-1-1 patients."""

    cause = models.TextField()
    ended_at = models.DateTimeField(null=True)
    ended_by = models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")

    class Meta(Record.Meta):
        constraints = [
            models.UniqueConstraint(
                name="one_open_disaster", fields=["facility"], condition=models.Q(ended_at=None)
            ),
        ]

    def __str__(self) -> str:
        return f"internal disaster at {self.facility}"


class CurrentEd(models.Model):
    """A facility's current ED state, denormalized so that boards never search its history."""

    facility = models.OneToOneField(
        Facility, primary_key=True, on_delete=models.PROTECT, related_name="+"
    )
    impact = models.OneToOneField(
        ImpactScore, null=True, on_delete=models.PROTECT, related_name="+"
    )
    impact_since = models.DateTimeField(null=True)  # when its category last changed
    disaster = models.OneToOneField(
        InternalDisaster, null=True, on_delete=models.PROTECT, related_name="+"
    )
    specialties = models.JSONField(default=dict)  # by key, the current and any planned period

    def __str__(self) -> str:
        return f"ED of {self.facility}"
