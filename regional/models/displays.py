"""The model of a wall display's link."""

from django.db import models

from facilities.models import AtPlace, Facility, Region
from facilities.validators import validate_one_line


class Display(AtPlace, models.Model):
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
