"""What held from moment to moment, and for how long."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from operator import itemgetter
from typing import NamedTuple

INACTIVE, UNKNOWN = "inactive", "unknown"

# From this moment, this holds. None says nothing. Of two steps at one moment, the later counts.
Step = tuple[datetime, str | None]
Span = tuple[datetime, datetime | None]  # with no end, it goes on


class Interval(NamedTuple):
    start: datetime
    end: datetime
    kind: str

    @property
    def seconds(self) -> int:
        return int(self.end.timestamp()) - int(self.start.timestamp())


def merge_layers(
    layers: Sequence[Iterable[Step]], active: Sequence[Span], start: datetime, end: datetime
) -> list[Interval]:
    """At each moment from `start` to `end`, the first of the layers that says something.

    When none does the time is unknown, unless the hospital had not yet joined. Nothing counts
    while it was inactive.
    """
    inactive: list[Step] = []
    for began, ended in active:
        inactive += [(began, None), (ended, INACTIVE)] if ended else [(began, None)]
    joined = [(began, UNKNOWN) for began, _ in active[:1]]
    stack = [inactive, *layers, joined]
    steps = [(at, depth, kind) for depth, layer in enumerate(stack) for at, kind in layer]
    steps.sort(key=itemgetter(0))

    found: list[Interval] = []
    holding: list[str | None] = [None] * len(stack)
    since = start
    for at, depth, kind in (*steps, (end, 0, None)):
        if (until := min(at, end)) > since:
            held = next(filter(None, holding), None)
            if held and held != INACTIVE:
                if found and found[-1].end == since and found[-1].kind == held:
                    since = found.pop().start
                found.append(Interval(since, until, held))
            since = until
        holding[depth] = kind
    return found


def score_steps(scores: Sequence[tuple[datetime, str, datetime]]) -> list[Step]:
    """Each holds from its first moment until the next one's, or until its last if sooner."""
    steps: list[Step] = []
    for at, kind, stale_at in scores:
        if steps and steps[-1][0] >= at:
            steps.pop()
        steps += [(at, kind), (stale_at, None)]
    return steps


def seconds_between(found: Iterable[Interval], edges: Sequence[datetime]) -> dict[str, list[int]]:
    """For each kind, its seconds between each edge and the next. Spells lie within the edges."""
    marks = [int(edge.timestamp()) for edge in edges]
    seconds: dict[str, list[int]] = defaultdict(lambda: [0] * (len(marks) - 1))
    for spell in found:
        start, end = int(spell.start.timestamp()), int(spell.end.timestamp())
        while start < end:
            after = bisect_right(marks, start)
            seconds[spell.kind][after - 1] += min(end, marks[after]) - start
            start = marks[after]
    return dict(seconds)
