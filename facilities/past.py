"""Query helpers with which the instruments read their state at an earlier moment."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, TypeVar

from django.db.models import Manager, OuterRef, QuerySet, Subquery

from facilities.models import Facility, JournalEntry, Record

R = TypeVar("R", bound=Record)


def reported_by_then(records: Manager[R], at: datetime) -> QuerySet[R]:
    """Return the reports that had been observed and reported by `at`, the newest first."""
    return records.filter(observed_at__lte=at, reported_at__lte=at).order_by("-observed_at", "-id")


def first_id_per_facility(records: QuerySet[Any], facilities: QuerySet[Facility]) -> QuerySet[Any]:
    """Return a subquery of each facility's first record's id, at one index probe for each."""
    first = records.filter(facility=OuterRef("pk")).values("pk")[:1]
    return facilities.order_by().annotate(newest=Subquery(first)).values("newest")


def changes_since(
    facilities: QuerySet[Any], actions: Collection[str], at: datetime
) -> QuerySet[JournalEntry]:
    """Return the journal entries after `at`, the newest first, which is the order to undo them in.

    `facilities` is a queryset of ids.
    """
    changes = JournalEntry.objects.filter(action__in=actions, at__gt=at)
    return changes.filter(facility__in=facilities).order_by("-id")
