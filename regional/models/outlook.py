"""The models of stored forecasts and their accuracy."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from facilities.models import AtPlace, Facility, Region


class Outlook(AtPlace, models.Model):
    """The forecast of a hospital or a region. It can be made again from worksheets."""

    facility = models.OneToOneField(
        Facility, null=True, on_delete=models.PROTECT, related_name="outlook"
    )
    region = models.OneToOneField(
        Region, null=True, on_delete=models.PROTECT, related_name="outlook"
    )
    # When it must be recomputed: at the next collection, or since something changed.
    due_at = models.DateTimeField(null=True, db_index=True)
    # The earliest collection that has changed since, as "2027-01-12:am".
    changed_from = models.CharField(max_length=13, blank=True)
    imported = models.BooleanField(default=False)  # only an import made it due
    # An optimistic lock: it rises with each write, so a result from replaced figures is not stored.
    turn = models.PositiveIntegerField(default=0)

    computed_at = models.DateTimeField(null=True)
    # The hospital's current worksheet then. A page can see that it is behind with no worker.
    worksheet_id = models.BigIntegerField(null=True)
    rank = models.PositiveSmallIntegerField(null=True)  # its marks' severity, if it has a forecast
    prospects = models.JSONField(default=list, encoder=DjangoJSONEncoder)
    learned = models.JSONField(default=dict)  # so that a new report needs no history

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="outlook_has_one_place",
                condition=models.Q(facility=None) ^ models.Q(region=None),
            ),
        ]

    def __str__(self) -> str:
        return f"Outlook of {self.place}"


class OutlookTally(models.Model):
    """An outlook's accuracy for one component and number of days ahead.

    These are rows so that one query can add up a region's hospitals.
    """

    outlook = models.ForeignKey(Outlook, on_delete=models.CASCADE, related_name="+", db_index=False)
    component = models.CharField(max_length=20)
    days_ahead = models.PositiveSmallIntegerField()
    checked = models.PositiveIntegerField()
    errors = models.FloatField()
    last_value_errors = models.FloatField()
    held = models.PositiveIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_outlook_tally", fields=["outlook", "component", "days_ahead"]
            ),
        ]

    def __str__(self) -> str:
        return f"{self.component}, {self.days_ahead} ahead"
