from django.core.signing import Signer
from django.db import models
from django.urls import reverse

from alerts.models.recipients import Agency
from facilities.models import Facility, Person

INBOX = "inbox"
EMAIL = "email"


class Notice(models.Model):
    """One thing to be said. Its key names the occasion, so saying it twice stores it once."""

    key = models.CharField(max_length=200, unique=True)
    subject = models.TextField()
    body = models.TextField()
    link = models.TextField(blank=True)  # a path within Surgeboard
    link_text = models.TextField(blank=True)
    # The body holds a password link, and is erased once it has been sent.
    secret = models.BooleanField(default=False)
    created_at = models.DateTimeField()
    # Set on a critical alert, which goes out first and asks each recipient to acknowledge it.
    critical_at = models.ForeignKey(
        Facility, null=True, on_delete=models.PROTECT, related_name="critical_notices"
    )

    def __str__(self) -> str:
        return self.subject


class Acknowledgment(models.Model):
    """One recipient's answer to a critical alert. It is awaited while `at` is empty."""

    SIGNER_SALT = "alerts.acknowledgment"

    notice = models.ForeignKey(Notice, on_delete=models.PROTECT, related_name="acknowledgments")
    person = models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")
    agency = models.ForeignKey(Agency, null=True, on_delete=models.PROTECT, related_name="+")
    at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_per_person", fields=["notice", "person"]),
            models.UniqueConstraint(name="one_per_agency", fields=["notice", "agency"]),
        ]

    def __str__(self) -> str:
        return str(self.person or self.agency)

    def get_absolute_url(self) -> str:
        """A link that needs no login, for an agency or a pager."""
        signed = Signer(salt=self.SIGNER_SALT, sep=".").sign(str(self.pk))
        return reverse("acknowledge", args=[signed])


class Delivery(models.Model):
    """The outbox: one notice on its way to one address."""

    class State(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        FAILED = "failed"

    notice = models.ForeignKey(Notice, on_delete=models.PROTECT, related_name="deliveries")
    channel = models.CharField(max_length=40)
    address = models.CharField(max_length=254)
    person = models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")
    acknowledgment = models.ForeignKey(
        Acknowledgment, null=True, on_delete=models.PROTECT, related_name="deliveries"
    )
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveIntegerField(default=0)
    next_attempt_at = models.DateTimeField()
    leased_until = models.DateTimeField(null=True)
    last_error = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True)
    read_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name_plural = "deliveries"
        constraints = [
            models.UniqueConstraint(name="one_delivery", fields=["notice", "channel", "address"]),
        ]
        indexes = [
            models.Index(
                name="delivery_waiting",
                fields=["channel", "next_attempt_at", "id"],
                condition=models.Q(state="waiting"),
            ),
            models.Index(
                name="delivery_critical",
                fields=["channel", "next_attempt_at", "id"],
                condition=models.Q(state="waiting", acknowledgment__isnull=False),
            ),
            models.Index(
                name="delivery_leased",
                fields=["leased_until"],
                condition=models.Q(leased_until__isnull=False),
            ),
            models.Index(
                name="delivery_unread",
                fields=["person"],
                condition=models.Q(channel=INBOX, read_at=None),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.notice} by {self.channel}"

    @property
    def progress(self) -> str:
        if self.channel == INBOX:
            return "Seen in their inbox" if self.read_at else "In their inbox"
        how = "Email" if self.channel == EMAIL else "Chat, SMS or pager"
        if self.state == self.State.WAITING:
            return f"{how} {'is not getting through' if self.last_error else 'on its way'}"
        return f"{how} {self.state}"
