"""Finding the records that were dated while the server's clock was fast, so as to mark them.

One that is marked stays in the history. It is stale and outranks no other, even once the clock
has caught up with it.
"""

from collections.abc import Callable, Collection
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from facilities import fault_isolation
from facilities.clock_skew import TOLERANCE
from facilities.models import Facility, JournalEntry
from facilities.schedule import DAY


def sweep_misdated(
    job: str,
    records: QuerySet[Any],
    mark: Callable[[Collection[int], datetime], None],
    now: datetime,
    *,
    actions: Collection[str],
) -> None:
    """Call `mark`, under the facility's lock, for each with unmarked future-dated records.

    `actions` are those of the journal entries that are written with such records.
    Only records at most a day ahead count, so that a clock which is reset to 1970 marks nothing.
    """
    ahead = records.filter(
        facility=OuterRef("pk"),
        observed_at__gt=now + TOLERANCE,
        observed_at__lte=now + DAY,
        misdated=False,
    )
    # No record is observed much later than its journal entry, and only the journal has an index
    # by time. Nearly always it finds nothing, and then the records are not read.
    entries = JournalEntry.objects.filter(action__in=actions, at__gt=now)
    suspects = set(entries.values_list("facility", flat=True).distinct())
    found = Facility.objects.filter(Exists(ahead), pk__in=suspects)
    fault_isolation.run_isolated(
        job, found, lambda some: mark([each.pk for each in some], now), lock=True
    )
