"""Many worksheets as one: add the counts, then divide."""

from collections.abc import Sequence
from dataclasses import dataclass

from surge.rules.scoring import Reading, Score, State, read
from surge.rules.tables import COMPONENTS, Color


@dataclass(frozen=True)
class Total:
    reading: Reading
    facilities: int  # how many gave both of its counts


@dataclass(frozen=True)
class Totals:
    colors: dict[Color, int]
    incomplete: int
    components: tuple[Total, ...]

    @property
    def reporting(self) -> int:
        return sum(self.colors.values()) + self.incomplete


def totals(scores: Sequence[Score]) -> Totals:
    colors = dict.fromkeys(reversed(Color), 0)
    for score in scores:
        if score.indicator:
            colors[score.indicator.color] += 1
    components = []
    for index, component in enumerate(COMPONENTS):
        known = [s.readings[index] for s in scores if s.readings[index].state is not State.UNKNOWN]
        count = sum(reading.count or 0 for reading in known) if known else None
        capacity = sum(reading.capacity or 0 for reading in known) if known else None
        components.append(Total(read(component, count, capacity), len(known)))
    return Totals(colors, len(scores) - sum(colors.values()), tuple(components))
