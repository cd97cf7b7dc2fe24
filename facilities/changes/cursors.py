"""Cursors, which mark a reader's position in the change feed.

A cursor includes a hash of the entry at its position. After a restore the journal grows past the
same position with other entries, and a bare number would skip them unnoticed.
"""

import re

from django.core.exceptions import ValidationError

from facilities.db.idempotency import digest
from facilities.models import JournalEntry

_CURSOR = r"^(now|([0-9]{1,18})(-[0-9a-f]{8})?)$"


def cursor_at(position: int) -> str:
    entry = JournalEntry.objects.filter(position=position).first()
    if entry is None:
        return str(position)
    # Whole seconds, which every kind of backup keeps.
    return f"{position}-{digest(entry.pk, entry.action, int(entry.at.timestamp()))[:8]}"


def position_of(cursor: str, newest: int) -> int:
    parts = re.fullmatch(_CURSOR, cursor)
    if parts is None:
        raise ValidationError({"after": "Give the cursor of an earlier answer, or now, or 0."})
    if cursor == "now":
        return newest
    position = int(parts[2])
    if position > newest or (parts[3] and cursor != cursor_at(position)):
        raise ValidationError(
            {
                "after": "This cursor is not in the journal. The database may have been restored "
                "from a backup. Start again with after=now, then read the statuses again."
            }
        )
    return position
