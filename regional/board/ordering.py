"""The orders in which boards list hospitals. `hospital.board_entry` makes the sort keys."""

from collections.abc import Sequence

from hospital.snapshots.content import Listed, entry_of


def worst_first(statuses: Sequence[Listed]) -> list[Listed]:
    return sorted(statuses, key=lambda each: entry_of(each).severity)


def for_dispatch(statuses: Sequence[Listed]) -> list[Listed]:
    """Put those to avoid first, with each group in the order of its names."""
    return sorted(statuses, key=lambda each: entry_of(each).dispatch_order)
