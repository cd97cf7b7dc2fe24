"""Query-string filters that the API's lists share."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field


@extend_schema_field(bool)
class StrictBooleanFilter(filters.TypedChoiceFilter):  # type: ignore[misc]
    """A boolean filter that refuses a value that it cannot read, which the stock one ignores."""

    def __init__(self, **options: Any) -> None:
        yes, no = ("true", "True", "1"), ("false", "False", "0")
        choices = [(word, word) for word in (*yes, *no)]
        super().__init__(choices=choices, coerce=yes.__contains__, **options)


class DateRangeFilter(filters.FilterSet):  # type: ignore[misc]
    date = filters.DateFilter()
    date_from = filters.DateFilter("date", "gte", help_text="This date and later.")
    date_to = filters.DateFilter("date", "lte", help_text="This date and earlier.")
