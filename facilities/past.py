"""What every instrument uses to read how things stood at an earlier moment."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, TypeVar

from django.db.models import Manager, OuterRef, QuerySet, Subquery

from facilities.models import Facility, JournalEntry, Record

R = TypeVar("R", bound=Record)


def reported_by_then(records: Manager[R], at: datetime) -> QuerySet[R]:
    """The reports that had been made by then, the newest first."""
    return records.filter(observed_at__lte=at, reported_at__lte=at).order_by("-observed_at", "-id")


def first_id_per_facility(records: QuerySet[Any], facilities: QuerySet[Facility]) -> QuerySet[Any]:
    """The id of each facility's first record, as a subquery that probes its index once for each."""
    first = records.filter(facility=OuterRef("pk")).values("pk")[:1]
    return facilities.order_by().annotate(newest=Subquery(first)).values("newest")


def changes_since(
    facilities: QuerySet[Any], actions: Collection[str], at: datetime
) -> QuerySet[JournalEntry]:
    """What was changed after a moment, in the order in which to undo it. `facilities` gives ids."""
    changes = JournalEntry.objects.filter(action__in=actions, at__gt=at)
    return changes.filter(facility__in=facilities).order_by("-id")
