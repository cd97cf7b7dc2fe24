"""Models for a hospital's bed plan: its services, units and hospital-wide settings."""

from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from bscet.rules.units import BED_TYPES, TIERS, ServicePlan
from facilities.counts import MAX_COUNT
from facilities.models import Facility, Person
from facilities.validators import validate_one_line

_AT_LEAST_ONE = MinValueValidator(1, "A ratio must be 1 or more.")


def _count(*checks: Any, **options: Any) -> "models.PositiveIntegerField[Any, Any]":
    return models.PositiveIntegerField(
        validators=[*checks, MaxValueValidator(MAX_COUNT)], **options
    )


def name_key(name: str) -> str:
    """Return a comparison key that ignores case and spacing."""
    return " ".join(name.casefold().split())


class Service(models.Model):
    """A group of units that are staffed together.

    A service that leaves the plan is deactivated, not deleted, to keep its units' history.
    """

    facility = models.ForeignKey(Facility, on_delete=models.PROTECT, related_name="services")
    name = models.CharField(max_length=80, validators=[validate_one_line])
    tier = models.PositiveSmallIntegerField(choices=[(n, tier.label) for n, tier in TIERS.items()])
    bed_type = models.CharField(max_length=20, choices=list(BED_TYPES.items()))
    monitored = models.BooleanField(default=False)
    patients_per_rn = _count(_AT_LEAST_ONE)
    beds_per_extender = _count(_AT_LEAST_ONE)
    # These override the planned ratios during an incident.
    incident_patients_per_rn = _count(_AT_LEAST_ONE, null=True, blank=True)
    incident_beds_per_extender = _count(_AT_LEAST_ONE, null=True, blank=True)
    active = models.BooleanField(default=True)

    class Meta:
        ordering = ["tier", "id"]
        constraints = [
            models.UniqueConstraint(
                name="one_service_per_name",
                fields=["facility", "name"],
                condition=models.Q(active=True),
            ),
            models.CheckConstraint(
                name="ratios_above_zero",
                condition=models.Q(
                    patients_per_rn__gt=0,
                    beds_per_extender__gt=0,
                    incident_patients_per_rn__gt=0,
                    incident_beds_per_extender__gt=0,
                ),
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def plan(self) -> ServicePlan:
        return ServicePlan(
            self.pk,
            self.name,
            self.tier,
            self.bed_type,
            self.monitored,
            self.incident_patients_per_rn or self.patients_per_rn,
            self.incident_beds_per_extender or self.beds_per_extender,
            self.patients_per_rn if self.incident_patients_per_rn else None,
            self.beds_per_extender if self.incident_beds_per_extender else None,
        )

    @property
    def is_adjusted(self) -> bool:
        return bool(self.incident_patients_per_rn or self.incident_beds_per_extender)


class Unit(models.Model):
    """A patient care unit or an expansion area. One that leaves the plan keeps its history."""

    facility = models.ForeignKey(Facility, on_delete=models.PROTECT, related_name="units")
    service = models.ForeignKey(Service, on_delete=models.PROTECT, related_name="units")
    name = models.CharField(max_length=80, validators=[validate_one_line])
    baseline = _count()
    additional = _count(default=0)
    aiir_beds = _count(default=0)
    active = models.BooleanField(default=True)
    is_open = models.BooleanField()
    openings = models.PositiveIntegerField(default=0)  # counts closings too, to number checklists
    census = models.OneToOneField(
        "bscet.Census", null=True, blank=True, on_delete=models.PROTECT, related_name="+"
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                name="one_unit_per_name",
                fields=["facility", "name"],
                condition=models.Q(active=True),
            ),
        ]

    def __str__(self) -> str:
        return self.name


class BedPlan(models.Model):
    """A hospital's plan-wide settings and holds, and the denormalized bed data that boards read."""

    facility = models.OneToOneField(
        Facility, primary_key=True, on_delete=models.PROTECT, related_name="+"
    )
    ratios_approved_at = models.DateTimeField(null=True)
    ratios_approved_by = models.ForeignKey(
        Person, null=True, on_delete=models.PROTECT, related_name="+"
    )
    occupancy_percent = _count(MinValueValidator(1), null=True, blank=True)
    ed_holds = _count(MinValueValidator(1), null=True, blank=True)
    icu_beds_left = _count(null=True, blank=True)
    house = models.JSONField(default=dict)  # by name, the last figure and its time
    # Written again under the facility's lock at each change, so that boards read no units.
    briefs = models.JSONField(default=list)
    reserve = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"bed plan of {self.facility}"
