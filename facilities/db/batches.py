"""Reading a long table in batches, so that the first rows arrive before the last are found."""

from collections.abc import Iterator
from typing import TypeVar

from django.db.models import Model, QuerySet

M = TypeVar("M", bound=Model)


def in_id_order(rows: QuerySet[M], *, first: int, last: int, size: int) -> Iterator[M]:
    """Yield the rows with ids from `first` to `last`, at most `size` to a query.

    `QuerySet.iterator` will not do: SQLite may sort the whole result first, and outside a
    transaction PostgreSQL stores it whole. Each query here covers a range of ids, which bounds its
    work under any plan. The range widens where few rows match.
    """
    width = size
    while first <= last:
        end = min(first + width - 1, last)
        batch = list(rows.filter(pk__range=(first, end)).order_by("pk")[:size])
        yield from batch
        if len(batch) == size:
            end = batch[-1].pk
            width = end - first + 1
        elif len(batch) < size / 2:
            width *= 2
        first = end + 1
