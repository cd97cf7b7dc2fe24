"""Models for outside agencies and Apprise addresses."""

from django.db import models

from facilities.models import Person, Region
from facilities.validators import validate_one_line

APPRISE = "apprise"


class Agency(models.Model):
    """An outside body with no account, which is told of an internal disaster in a region."""

    region = models.ForeignKey(Region, on_delete=models.PROTECT, related_name="agencies")
    name = models.CharField(max_length=120, validators=[validate_one_line])
    email = models.EmailField()
    phone = models.CharField(max_length=50, blank=True, validators=[validate_one_line])
    dispatches = models.BooleanField(default=False)  # ambulances, so it is told of surge levels too
    active = models.BooleanField(default=True)

    class Meta:
        ordering = ["name", "id"]
        verbose_name_plural = "agencies"

    def __str__(self) -> str:
        return self.name


class AppriseAddress(models.Model):
    """A chat room, SMS number or pager that gets a person's or an agency's messages."""

    name = models.CharField(max_length=100, validators=[validate_one_line])
    url = models.TextField()  # holds credentials, so it is never shown or journaled
    service = models.CharField(max_length=100)
    person = models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")
    agency = models.ForeignKey(Agency, null=True, on_delete=models.PROTECT, related_name="+")

    class Meta:
        ordering = ["name", "id"]
        constraints = [
            models.CheckConstraint(
                name="address_has_one_owner",
                condition=models.Q(person=None) ^ models.Q(agency=None),
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def owner(self) -> Person | Agency:
        owner = self.person or self.agency
        assert owner is not None
        return owner

    @property
    def channel(self) -> str:
        """Return this address's channel. Each has its own, since each can be down by itself."""
        return f"{APPRISE}:{self.pk}"
