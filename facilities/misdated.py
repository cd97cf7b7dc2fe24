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
from facilities.models import Facility
from facilities.schedule import DAY


def sweep_misdated(
    job: str,
    records: QuerySet[Any],
    mark: Callable[[Collection[int], datetime], None],
    now: datetime,
) -> None:
    """Call `mark`, holding their locks, for the facilities with unmarked records from the future.

    Only records at most a day ahead count, so that a clock which is reset to 1970 marks nothing.
    """
    ahead = records.filter(
        facility=OuterRef("pk"),
        observed_at__gt=now + TOLERANCE,
        observed_at__lte=now + DAY,
        misdated=False,
    )
    found = Facility.objects.filter(Exists(ahead))
    fault_isolation.confine(
        job, found, lambda some: mark([each.pk for each in some], now), lock=True
    )
