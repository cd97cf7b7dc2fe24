"""Models for the journal and its cursors."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from facilities.models.people import Person
from facilities.models.places import Facility, Region


class JournalEntry(models.Model):
    """A record of who changed what, when and for whom, written in the change's transaction."""

    at = models.DateTimeField()
    person = models.ForeignKey(Person, null=True, on_delete=models.PROTECT, related_name="+")
    via = models.CharField(max_length=10)
    facility = models.ForeignKey(
        Facility, null=True, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    region = models.ForeignKey(
        Region, null=True, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    # True when the person holds no role at the facility, as when a coordinator reports for it.
    on_behalf = models.BooleanField(default=False)
    action = models.CharField(max_length=40)
    summary = models.TextField()
    data = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    # Ids are handed out before commit, so a follower of ids would skip a slow transaction.
    # Positions are handed out after it.
    position = models.BigIntegerField(null=True, unique=True)

    class Meta:
        verbose_name_plural = "journal entries"
        indexes = [
            models.Index(name="journal_by_action", fields=["action", "at"]),
            models.Index(name="journal_by_time", fields=["at", "id"]),
            models.Index(name="journal_of_facility", fields=["facility", "id"]),
            models.Index(name="journal_of_region", fields=["region", "id"]),
            models.Index(
                name="journal_unnumbered", fields=["id"], condition=models.Q(position=None)
            ),
        ]

    def __str__(self) -> str:
        return self.summary


class JournalCursor(models.Model):
    """The position up to which one follower has read. A row also serves as a named lock."""

    name = models.CharField(max_length=40, primary_key=True)
    position = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.name} at {self.position}"
