"""Models for the bed management committee's meetings and readiness sheets."""

from django.db import models
from django.urls import reverse

from facilities.models import Facility, Record


class Meeting(Record):
    """A committee meeting, with an immutable snapshot of the response tool at that time."""

    notes = models.TextField(blank=True)
    snapshot = models.JSONField()

    def __str__(self) -> str:
        return f"meeting of {self.observed_at}"

    def get_absolute_url(self) -> str:
        return reverse("bed_meeting", args=[self.facility.code, self.pk])


class SheetRecord(models.Model):
    """A hospital's edits to one readiness sheet. The journal keeps each earlier value."""

    facility = models.ForeignKey(
        Facility, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    sheet = models.CharField(max_length=30)
    scope = models.CharField(max_length=30, blank=True)  # which area, meeting or opening
    starting = models.JSONField(null=True)  # its rows, where they were copied from other sheets
    rows = models.JSONField(default=list)
    changed_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_sheet", fields=["facility", "sheet", "scope"]),
        ]

    def __str__(self) -> str:
        return f"{self.sheet} {self.scope}"
