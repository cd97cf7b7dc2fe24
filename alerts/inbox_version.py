"""A cheap check for whether a person has had a message since their page last asked."""

from django.db import connection

from alerts.models.outbox import INBOX
from facilities.models import Person

# Each refresh of each board runs this, and the ORM takes longer to write it than it takes to run.
# The channel is a literal so that SQLite uses the partial index `delivery_unread`.
_UNREAD = f"""
    SELECT COUNT(*), MAX(id) FROM alerts_delivery
    WHERE person_id = %s AND channel = '{INBOX}' AND read_at IS NULL
"""


def inbox_version(person: Person) -> str:
    """Return a value that changes when a message reaches the person's inbox, or is read."""
    with connection.cursor() as cursor:
        cursor.execute(_UNREAD, [person.pk])
        count, newest = cursor.fetchone()
    return f"{count}.{newest or 0}"
