"""A cheap check for whether a person has had a message since their page last asked."""

from django.db.models import QuerySet

from alerts.models.outbox import INBOX, Delivery
from facilities.db.compiled_queries import compiled_query
from facilities.models import Person

# Ids are handed out before commit, so a new message may not have the highest.
_NEWEST = 20


def inbox_version(person: Person) -> int:
    """Return a number that changes when a message reaches the person's inbox."""
    return sum(pk for (pk,) in _newest_ids(person.pk))


@compiled_query
def _newest_ids(person_id: int) -> QuerySet[Delivery, tuple[int]]:
    inbox = Delivery.objects.filter(channel=INBOX, person=person_id)
    return inbox.order_by("-id").values_list("id")[:_NEWEST]
