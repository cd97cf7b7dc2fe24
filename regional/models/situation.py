"""The model of a subscription to a region's situation report."""

from django.db import models

from facilities.models import Person, Region


class SituationReader(models.Model):
    """Someone who is mailed a region's situation report after each collection."""

    person = models.ForeignKey(Person, on_delete=models.PROTECT, related_name="+", db_index=False)
    region = models.ForeignKey(Region, on_delete=models.PROTECT, related_name="+")
    since = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_situation_reader", fields=["person", "region"]),
        ]

    def __str__(self) -> str:
        return f"{self.person} reads of {self.region}"
