"""A cheap check for whether a person's inbox has changed since their page last asked."""

from datetime import datetime

from django.db.models import QuerySet

from alerts.models.outbox import INBOX, Delivery
from facilities.db.compiled_queries import compiled_query
from facilities.db.idempotency import digest
from facilities.models import Person

# Ids are handed out before commit, so a new message may not have the highest.
_NEWEST = 20


def inbox_version(person: Person) -> str:
    """Return a hash that changes with each new message, reading and acknowledgment."""
    return digest(_newest(person.pk))


@compiled_query
def _newest(person_id: int) -> QuerySet[Delivery, tuple[int, datetime | None, datetime | None]]:
    inbox = Delivery.objects.filter(channel=INBOX, person=person_id)
    return inbox.order_by("-id").values_list("id", "read_at", "acknowledgment__at")[:_NEWEST]
