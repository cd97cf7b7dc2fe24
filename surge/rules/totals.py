"""Totals across many worksheets. Counts are summed first, and percents taken from the sums."""

from collections.abc import Sequence
from dataclasses import dataclass

from surge.rules.scoring import Reading, ReadingState, WorksheetScore, read_component
from surge.rules.tables import COMPONENTS, Color


@dataclass(frozen=True)
class ComponentTotal:
    reading: Reading
    facilities: int  # how many gave both of its counts


@dataclass(frozen=True)
class WorksheetTotals:
    colors: dict[Color, int]
    incomplete: int
    components: tuple[ComponentTotal, ...]

    @property
    def reporting(self) -> int:
        return sum(self.colors.values()) + self.incomplete


def totals(scores: Sequence[WorksheetScore]) -> WorksheetTotals:
    colors = dict.fromkeys(reversed(Color), 0)
    for score in scores:
        if score.indicator:
            colors[score.indicator.color] += 1
    components = []
    for index, component in enumerate(COMPONENTS):
        known = [
            s.readings[index] for s in scores if s.readings[index].state is not ReadingState.UNKNOWN
        ]
        count = sum(reading.count or 0 for reading in known) if known else None
        capacity = sum(reading.capacity or 0 for reading in known) if known else None
        components.append(ComponentTotal(read_component(component, count, capacity), len(known)))
    return WorksheetTotals(colors, len(scores) - sum(colors.values()), tuple(components))
