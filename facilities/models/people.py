"""Models for people, their roles and their API tokens."""

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from facilities.models.places import AtPlace, Facility, Region
from facilities.roles import ROLES, Role
from facilities.validators import validate_one_line


class Person(AbstractUser):
    """Someone who logs in. The site administrator is a superuser."""

    first_name = None  # type: ignore[assignment]
    last_name = None  # type: ignore[assignment]
    full_name = models.CharField(max_length=150, blank=True, validators=[validate_one_line])
    # Allauth holds the authenticator. This copy of the fact saves each request a query.
    has_two_step = models.BooleanField(default=False, editable=False)
    # Raising it ends every login that the person has.
    login_round = models.PositiveIntegerField(default=0, editable=False)
    # The single sign-on provider's issuer and its subject for this person, with a space between.
    sso_identity = models.TextField(blank=True, default="", editable=False)

    class Meta:
        ordering = ["username"]
        verbose_name_plural = "people"
        constraints = [
            models.UniqueConstraint(Lower("username"), name="one_person_per_username"),
            models.UniqueConstraint(
                Lower("email"), name="one_person_per_email", condition=~models.Q(email="")
            ),
            models.UniqueConstraint(
                fields=["sso_identity"],
                name="one_person_per_identity",
                condition=~models.Q(sso_identity=""),
            ),
        ]

    def __str__(self) -> str:
        return self.full_name or self.username

    def get_full_name(self) -> str:
        return str(self)

    def get_short_name(self) -> str:
        return str(self)

    def get_session_auth_hash(self) -> str:
        of_password = super().get_session_auth_hash()
        return f"{of_password}-{self.login_round}" if self.login_round else of_password


class Grant(AtPlace, models.Model):
    """A role that a person holds at one facility, or over a region and all below it."""

    person = models.ForeignKey(Person, on_delete=models.PROTECT, related_name="grants")
    role = models.CharField(max_length=20)
    facility = models.ForeignKey(
        Facility, null=True, on_delete=models.PROTECT, related_name="grants"
    )
    region = models.ForeignKey(Region, null=True, on_delete=models.PROTECT, related_name="grants")

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="role_fits_its_place",
                condition=models.Q(
                    role__in=[role.key for role in ROLES.values() if role.at_facility],
                    facility__isnull=False,
                    region=None,
                )
                | models.Q(
                    role__in=[role.key for role in ROLES.values() if role.at_region],
                    region__isnull=False,
                    facility=None,
                ),
            ),
            models.UniqueConstraint(
                name="one_facility_grant", fields=["person", "role", "facility"]
            ),
            models.UniqueConstraint(name="one_region_grant", fields=["person", "role", "region"]),
        ]

    def __str__(self) -> str:
        return f"{self.definition.label}, {self.place}"

    @property
    def definition(self) -> Role:
        return ROLES[self.role]


class FormerRole(AtPlace, models.Model):
    """The last role that a person lost. While they have no other, its managers manage them."""

    person = models.OneToOneField(Person, on_delete=models.PROTECT, related_name="former_role")
    role = models.CharField(max_length=20)
    facility = models.ForeignKey(Facility, null=True, on_delete=models.PROTECT, related_name="+")
    region = models.ForeignKey(Region, null=True, on_delete=models.PROTECT, related_name="+")
    ended_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="former_role_at_one_place",
                condition=models.Q(facility__isnull=False, region=None)
                | models.Q(region__isnull=False, facility=None),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.definition.label}, {self.place}"

    @property
    def definition(self) -> Role:
        return ROLES[self.role]


class ApiToken(models.Model):
    """A token's name and scope. Knox keeps its hash and its expiry."""

    person = models.ForeignKey(Person, on_delete=models.PROTECT, related_name="api_tokens")
    hashed = models.OneToOneField("knox.AuthToken", on_delete=models.CASCADE, related_name="+")
    name = models.CharField(max_length=100, validators=[validate_one_line])
    read_only = models.BooleanField(default=False, db_default=False)

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return self.hashed.expiry is not None and self.hashed.expiry <= timezone.now()
