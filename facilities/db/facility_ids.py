"""Types for a query's set of facilities: a queryset for many, or a list of ids for a few.

A short list lets the reader's `compiled_query` reuse its SQL.
"""

from typing import Any, TypeAlias

from django.db.models import QuerySet

from facilities.models import Facility

Facilities: TypeAlias = "QuerySet[Facility] | list[int]"
FacilityIds: TypeAlias = "QuerySet[Facility, Any] | list[int]"


def ids_of(facilities: Facilities) -> FacilityIds:
    """Return what an `__in` lookup takes."""
    return facilities if isinstance(facilities, list) else facilities.values("pk")
