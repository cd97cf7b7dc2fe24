"""Numbered pages of a list that grows for ever, without counting all of it."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

PAGE_SIZE = 50
LOOKAHEAD = 200  # rows counted past the page, so that a short list still shows its total
_LAST_COUNTABLE_PAGE = 10**9  # a higher number could overflow the query's LIMIT


class CappedPaginator(Paginator[Any]):
    """A paginator that stops counting at `cap` rows. With no cap it counts them all."""

    def __init__(self, records: QuerySet[Any], size: int, cap: int | None) -> None:
        super().__init__(records, size)
        self._records, self._cap = records, cap

    @cached_property
    def count(self) -> int:
        # The order stays, or the database might look for the first rows in the whole table.
        ids = self._records.values("pk")
        return ids[: self._cap].count() if self._cap else ids.count()

    @property
    def capped(self) -> bool:
        """Return whether there may be more rows than `count`, which a page must then not show."""
        return self.count == self._cap


def rows_needed(request: HttpRequest, size: int = PAGE_SIZE) -> int | None:
    """Return how many of a list's first rows `history_page` will read, or None for all of them."""
    try:
        number = int(request.GET.get("page", ""))
    except ValueError:
        number = 1
    # Django answers a number that is out of range with the last page.
    return number * size + LOOKAHEAD if 1 <= number <= _LAST_COUNTABLE_PAGE else None


def history_page(request: HttpRequest, records: QuerySet[Any], size: int = PAGE_SIZE) -> Page[Any]:
    """Return the page that `?page=` names, at a cost that does not depend on the list's length."""
    paginator = CappedPaginator(records, size, rows_needed(request, size))
    return paginator.get_page(request.GET.get("page"))
