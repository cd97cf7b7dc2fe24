"""The abstract base model of reports."""

from django.db import models

from facilities.models.people import Person
from facilities.models.places import Facility


class Record(models.Model):
    """The fields that every report of a facility has."""

    facility = models.ForeignKey(
        Facility, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    observed_at = models.DateTimeField()
    reported_at = models.DateTimeField()
    reported_by = models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")

    class Meta:
        abstract = True
        indexes = [models.Index(name="%(class)s_timeline", fields=["facility", "observed_at"])]
