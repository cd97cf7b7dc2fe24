from django.db import models

from facilities.models import Facility, Place, Region
from facilities.schedule import Collection
from facilities.validators import validate_one_line


class RegionCollection(models.Model):
    region = models.ForeignKey(Region, on_delete=models.PROTECT, related_name="+", db_index=False)
    date = models.DateField()
    period = models.CharField(max_length=2)

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(name="one_%(class)s", fields=["region", "date", "period"]),
        ]

    def __str__(self) -> str:
        return f"{self.region}, {self.collection}"

    @property
    def collection(self) -> Collection:
        return Collection(self.date, self.period)


class Rollup(RegionCollection):
    """One collection across a region and all below it. It can be made again from worksheets."""

    facilities = models.PositiveIntegerField()
    reporting = models.PositiveIntegerField()
    colors = models.JSONField()  # how many of each, and how many were incomplete
    occupancy = models.JSONField()  # by component: count, capacity and facilities covered
    # The ids of the facilities under each of: on_time, late, imported and missing.
    timeliness = models.JSONField()
    computed_at = models.DateTimeField()


class Display(models.Model):
    """A read-only link to a region's board or a hospital's beds. Only its hash is stored."""

    region = models.ForeignKey(Region, null=True, on_delete=models.PROTECT, related_name="displays")
    facility = models.ForeignKey(
        Facility, null=True, on_delete=models.PROTECT, related_name="displays"
    )
    name = models.CharField(max_length=100, validators=[validate_one_line])
    key_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="display_has_one_place",
                condition=models.Q(facility=None) ^ models.Q(region=None),
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def place(self) -> Place:
        place = self.facility or self.region
        assert place is not None
        return place


class PendingRollup(RegionCollection):
    """A collection that is to be rolled up, or rolled up again, under a top region."""
