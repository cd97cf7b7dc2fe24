"""A few figures kept in one JSON field, each with its own age."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from facilities.clock_skew import outranks

Stored = dict[str, list[Any]]


class TimestampedValue(NamedTuple):
    value: int
    observed_at: datetime


def unpack_values(stored: Stored) -> dict[str, TimestampedValue]:
    return {
        name: TimestampedValue(value, datetime.fromisoformat(at))
        for name, (value, at) in stored.items()
    }


def newest(stored: Stored) -> datetime | None:
    return max((figure.observed_at for figure in unpack_values(stored).values()), default=None)


def merge_values(
    stored: Stored, values: Mapping[str, int], at: datetime, now: datetime | None = None
) -> Stored:
    """Return the stored values, updated with `values` as observed at `at`.

    A back-dated value does not displace a newer one, unless that is dated after `now`.
    """
    before = unpack_values(stored)
    return stored | {
        name: [value, at.isoformat()]
        for name, value in values.items()
        if name not in before
        or not outranks(before[name].observed_at, at, now or before[name].observed_at)
    }
