from django.db import models

from facilities.models import Person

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

    def __str__(self) -> str:
        return self.subject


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
                fields=["channel", "next_attempt_at"],
                condition=models.Q(state="waiting"),
            ),
            models.Index(
                name="delivery_unread",
                fields=["person"],
                condition=models.Q(channel=INBOX, read_at=None),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.notice} by {self.channel}"
