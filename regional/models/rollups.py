"""The models of roll-ups, and of the queue of those to compute."""

from django.db import models

from facilities.models import Region
from facilities.schedule import Collection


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


class PendingRollup(RegionCollection):
    """A collection that is to be rolled up, or rolled up again, under a top region."""
