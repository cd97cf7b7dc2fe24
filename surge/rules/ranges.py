"""The number-based table: each band as whole counts, for one facility's capacities."""

from dataclasses import dataclass

from surge.rules.tables import COMPONENTS, Color, Component, Counts


@dataclass(frozen=True)
class BandRange:
    """The counts in one band. Both ends are None if it holds no whole number."""

    color: Color
    first: int | None = None
    last: int | None = None  # red has no end


@dataclass(frozen=True)
class Ranges:
    component: Component
    capacity: int | None
    spans: tuple[BandRange, ...]


def number_table(capacities: Counts) -> list[Ranges]:
    return [ranges(component, capacities.get(component.capacity)) for component in COMPONENTS]


def ranges(component: Component, capacity: int | None) -> Ranges:
    if capacity is None:
        return Ranges(component, None, tuple(BandRange(color) for color in Color))
    bands = component.bands
    yellow = -(-bands.yellow_from * capacity // 100)
    orange = -(-bands.orange_from * capacity // 100)
    red = bands.red_above * capacity // 100 + 1
    # With no beds, zero patients is not applicable rather than orange.
    orange_end = red if capacity else 0
    spans = (
        _span(Color.GREEN, 0, yellow),
        _span(Color.YELLOW, yellow, orange),
        _span(Color.ORANGE, orange, orange_end),
        BandRange(Color.RED, red),
    )
    return Ranges(component, capacity, spans)


def _span(color: Color, start: int, stop: int) -> BandRange:
    return BandRange(color, start, stop - 1) if start < stop else BandRange(color)
