"""Turning changes of state into intervals of time, and adding those up."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from operator import itemgetter
from typing import NamedTuple

INACTIVE, UNKNOWN = "inactive", "unknown"

# A time and the state that begins then, or None for no state. Of two at one time, the later counts.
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
    """Return the intervals from `start` to `end`, each with the first layer's state that is set.

    Where none is set the state is unknown, unless the hospital had not yet joined. Nothing counts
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
    """Turn (time, category, stale time) into steps. Each holds until the next, or until stale."""
    steps: list[Step] = []
    for at, kind, stale_at in scores:
        if steps and steps[-1][0] >= at:
            steps.pop()
        steps += [(at, kind), (stale_at, None)]
    return steps


def seconds_between(found: Iterable[Interval], edges: Sequence[datetime]) -> dict[str, list[int]]:
    """Return each kind's seconds between each edge and the next.

    The intervals must lie within the edges.
    """
    marks = [int(edge.timestamp()) for edge in edges]
    seconds: dict[str, list[int]] = defaultdict(lambda: [0] * (len(marks) - 1))
    for interval in found:
        start, end = int(interval.start.timestamp()), int(interval.end.timestamp())
        while start < end:
            after = bisect_right(marks, start)
            seconds[interval.kind][after - 1] += min(end, marks[after]) - start
            start = marks[after]
    return dict(seconds)
