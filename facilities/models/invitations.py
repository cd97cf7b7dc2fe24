"""The model for invitations."""

from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.signing import Signer
from django.db import models
from django.urls import reverse

from facilities.models.people import Person
from facilities.models.places import AtPlace, Facility, Region
from facilities.roles import ROLES, Role
from facilities.validators import validate_one_line


class Invitation(AtPlace, models.Model):
    """The offer of a role to whoever holds its link.

    It holds only what the inviter typed and points at no account, so it is the same whether or
    not the invited person has one.
    """

    LASTS = timedelta(days=7)
    SIGNER_SALT = "facilities.invitation"

    class Outcome(models.TextChoices):
        ACCEPTED = "accepted"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"

    role = models.CharField(max_length=20)
    facility = models.ForeignKey(
        Facility, null=True, on_delete=models.PROTECT, related_name="invitations"
    )
    region = models.ForeignKey(
        Region, null=True, on_delete=models.PROTECT, related_name="invitations"
    )
    full_name = models.CharField(max_length=150, blank=True, validators=[validate_one_line])
    email = models.EmailField(blank=True)
    # Suggested for a new account. Nothing reserves it.
    username = models.CharField(max_length=150, blank=True, validators=[UnicodeUsernameValidator()])
    # Only this person is shown the link, which works only while they may give the role.
    sent_by = models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")
    sent_at = models.DateTimeField()
    # The link holds this number, so sending it again voids the earlier links.
    times_sent = models.PositiveIntegerField(default=0)
    mailed = models.BooleanField(default=False)
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="invitation_to_one_place",
                condition=models.Q(facility__isnull=False, region=None)
                | models.Q(region__isnull=False, facility=None),
            ),
        ]

    def __str__(self) -> str:
        return self.full_name or self.email or self.username

    def get_absolute_url(self) -> str:
        """Return the secret link, for the invited person."""
        signed = Signer(salt=self.SIGNER_SALT, sep=".").sign(f"{self.pk}-{self.times_sent}")
        return reverse("join", args=[signed])

    @property
    def link(self) -> str:
        return settings.SURGEBOARD_URL + self.get_absolute_url()

    @property
    def definition(self) -> Role:
        return ROLES[self.role]

    @property
    def lapses_at(self) -> datetime:
        return self.sent_at + self.LASTS
