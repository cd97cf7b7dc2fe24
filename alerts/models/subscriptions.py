"""Models for subscriptions, and for the last state that was announced to subscribers."""

from django.db import models

from facilities.models import AtPlace, Facility, Person, Region


class Subscription(AtPlace, models.Model):
    """A person's choice of alerts for one place, which overrides their role's defaults."""

    person = models.ForeignKey(Person, on_delete=models.PROTECT, related_name="subscriptions")
    facility = models.ForeignKey(Facility, null=True, on_delete=models.PROTECT, related_name="+")
    region = models.ForeignKey(Region, null=True, on_delete=models.PROTECT, related_name="+")
    levels = models.JSONField()  # by kind, the lowest rank to hear of. 0 is off.
    muted = models.JSONField(default=list)  # "email", "apprise", both or neither

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="subscription_has_one_place",
                condition=models.Q(facility=None) ^ models.Q(region=None),
            ),
            models.UniqueConstraint(name="one_for_a_facility", fields=["person", "facility"]),
            models.UniqueConstraint(name="one_for_a_region", fields=["person", "region"]),
        ]

    def __str__(self) -> str:
        return f"{self.person} follows {self.place}"


class Condition(models.Model):
    """A facility's last announced state of one kind, kept so that only changes are announced."""

    facility = models.ForeignKey(
        Facility, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    kind = models.CharField(max_length=20)
    state = models.TextField()
    rank = models.PositiveSmallIntegerField()
    changes = models.PositiveIntegerField()  # numbers its messages
    ends_at = models.DateTimeField(null=True)  # of a diversion

    class Meta:
        constraints = [models.UniqueConstraint(name="one_condition", fields=["facility", "kind"])]

    def __str__(self) -> str:
        return f"{self.kind}: {self.state}"
