"""Models for webhooks, their messages and the log of attempts."""

from urllib.parse import urlsplit

from django.db import models
from django.urls import reverse

from alerts.models.outbox import Delivery
from facilities.changes.actions import KINDS
from facilities.models import AtPlace, Facility, Person, Region
from facilities.validators import validate_one_line

WEBHOOK = "webhook"


class Webhook(AtPlace, models.Model):
    """Another system that is sent a place's changes, as its owner would read them in the feed."""

    facility = models.ForeignKey(Facility, null=True, on_delete=models.PROTECT, related_name="+")
    region = models.ForeignKey(Region, null=True, on_delete=models.PROTECT, related_name="+")
    owner = models.ForeignKey(Person, on_delete=models.PROTECT, related_name="+")
    name = models.CharField(max_length=100, validators=[validate_one_line])
    url = models.TextField()  # may hold a key, so only its host is shown, and none is journaled
    kinds = models.JSONField()
    secret = models.TextField()
    rotations = models.PositiveIntegerField(default=0)
    old_secret = models.TextField(blank=True)
    old_secret_until = models.DateTimeField(null=True)
    position = models.BigIntegerField()  # in the journal: entries up to here are queued or skipped
    paused_because = models.TextField(blank=True)
    failing_since = models.DateTimeField(null=True)
    delivered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name", "id"]
        constraints = [
            models.CheckConstraint(
                name="webhook_has_one_place",
                condition=models.Q(facility=None) ^ models.Q(region=None),
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("webhook", args=[self.pk])

    @property
    def channel(self) -> str:
        return f"{WEBHOOK}:{self.pk}"

    @property
    def host(self) -> str:
        return urlsplit(self.url).netloc

    @property
    def kind_labels(self) -> list[str]:
        return [kind.label for kind in KINDS if kind.key in self.kinds]


class Push(models.Model):
    """One message to a webhook. Its notice holds the body, and its delivery the state."""

    webhook = models.ForeignKey(Webhook, on_delete=models.PROTECT, related_name="pushes")
    delivery = models.OneToOneField(Delivery, on_delete=models.CASCADE, related_name="push")
    message_id = models.CharField(max_length=40)
    test = models.BooleanField()

    class Meta:
        verbose_name_plural = "pushes"

    def __str__(self) -> str:
        return self.message_id


class Attempt(models.Model):
    push = models.ForeignKey(Push, on_delete=models.CASCADE, related_name="attempts")
    at = models.DateTimeField()
    status = models.PositiveSmallIntegerField(null=True)  # HTTP, if there was an answer
    outcome = models.TextField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.outcome
