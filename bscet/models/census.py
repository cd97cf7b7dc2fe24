"""Models for unit censuses, hospital-wide holds, census rounds and the bed trend."""

from django.db import models

from bscet.models.plan import Unit
from bscet.rules.census import HOUSE
from bscet.rules.units import UnitCount
from facilities.models import Facility, Record


class Census(Record):
    """One count of one unit."""

    unit = models.ForeignKey(
        Unit, on_delete=models.PROTECT, related_name="censuses", db_index=False
    )
    occupied = models.PositiveIntegerField()
    discharges = models.PositiveIntegerField()
    potential_discharges = models.PositiveIntegerField()
    transfers_in = models.PositiveIntegerField()
    transfers_out = models.PositiveIntegerField()
    blocked = models.PositiveIntegerField()
    additional_open = models.PositiveIntegerField()
    warnings = models.JSONField(default=list)
    # When `occupied` was first reported, if it was carried over from the previous census.
    patients_reported_at = models.DateTimeField(null=True)
    # It was dated while the server's clock was fast, so its age is unknown.
    misdated = models.BooleanField(default=False, db_default=False)

    class Meta(Record.Meta):
        verbose_name_plural = "censuses"
        indexes = [
            *Record.Meta.indexes,
            models.Index(name="census_of_unit", fields=["unit", "observed_at"]),
        ]
        constraints = [
            models.CheckConstraint(
                name="discharges_are_patients",
                condition=models.Q(discharges__lte=models.F("occupied")),
            ),
        ]

    def __str__(self) -> str:
        return f"census of {self.unit}"

    @property
    def count(self) -> UnitCount:
        return UnitCount._make(getattr(self, name) for name in UnitCount._fields)


class HouseCount(Record):
    """A report of holds and free isolation beds.

    An omitted count is null, and its last reported value stays current.
    """

    ed_holds = models.PositiveIntegerField(null=True)
    or_holds = models.PositiveIntegerField(null=True)
    direct_admits = models.PositiveIntegerField(null=True)
    isolation_available = models.PositiveIntegerField(null=True)
    # It was dated while the server's clock was fast, so its age is unknown.
    misdated = models.BooleanField(default=False, db_default=False)

    class Meta(Record.Meta):
        indexes = [
            *Record.Meta.indexes,
            # A past board finds each figure's last count, however long ago that was.
            *(
                models.Index(
                    name=f"house_{name}",
                    fields=["facility", "observed_at"],
                    condition=models.Q(**{f"{name}__isnull": False}),
                )
                for name in HOUSE
            ),
        ]

    def __str__(self) -> str:
        return f"holds at {self.observed_at}"


class CensusRound(Record):
    """A call for every open unit to be counted again."""

    def __str__(self) -> str:
        return f"census round of {self.observed_at}"


class TrendPoint(models.Model):
    """The hospital's bed totals after a change, stored so that the trend replays no history."""

    facility = models.ForeignKey(
        Facility, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    at = models.DateTimeField()
    good_until = models.DateTimeField()  # when the first of its figures goes stale
    available = models.PositiveIntegerField(null=True)
    holds = models.PositiveIntegerField(null=True)
    occupied = models.PositiveIntegerField()  # in the counted units
    in_service = models.PositiveIntegerField()
    counted = models.PositiveIntegerField()
    units = models.PositiveIntegerField()

    class Meta:
        indexes = [models.Index(name="trend_timeline", fields=["facility", "at"])]

    def __str__(self) -> str:
        return f"{self.available} beds at {self.at}"
