"""A measured figure with its target, and the table that ends a run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, inf

from benchmarks.versions import RELEASE

MET, MISSED = "met", "MISSED"


@dataclass(frozen=True)
class Result:
    """One version's figure for one row of the table."""

    work: str
    value: float  # infinite if the server did not answer in time
    unit: str
    detail: str = ""
    at_most: float | None = None
    times_the_release: float | None = None  # the least, for a figure of which more is better
    at_least: float | None = None
    cut_off: bool = False  # the load was stopped because the server could not keep up
    fails_the_run: bool = False  # if it is missed, since it is about correctness and not speed

    def __str__(self) -> str:
        if self.value == inf:
            return "no answer in time"
        notes = "; ".join(filter(None, ["cannot keep up" if self.cut_off else "", self.detail]))
        return f"{number(self.value)}{self.unit}" + (f" ({notes})" if notes else "")

    @property
    def target(self) -> str:
        if self.times_the_release:
            return f"≥ {self.times_the_release:g}× the release"
        if self.at_least is not None:
            return f"≥ {self.at_least:g}{self.unit}"
        return "" if self.at_most is None else f"≤ {self.at_most:g}{self.unit}"

    def verdict(self, release: "Result | None") -> str:
        if self.times_the_release:
            if release is None:
                return "needs the release"
            met = self.value >= self.times_the_release * release.value
        elif self.at_least is not None:
            met = self.value >= self.at_least
        elif self.at_most is not None:
            met = self.value <= self.at_most
        else:
            return ""
        return MET if met and not self.cut_off else MISSED


def time_ratio(
    work: str, seconds: float, baseline: float, at_most: float | None, *, cut_off: bool = False
) -> Result:
    """Return a time as a multiple of its baseline's."""
    detail = f"{number(1000 * seconds)} / {number(1000 * baseline)} ms"
    return Result(work, seconds / baseline, "×", detail, at_most, cut_off=cut_off)


def percentile(values: Iterable[float], percent: int) -> float:
    ordered = sorted(values)
    return ordered[ceil(len(ordered) * percent / 100) - 1]


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def table(release: Sequence[Result], present: Sequence[Result]) -> str:
    """Return Markdown, with a row for each figure of either version."""
    before, after = ({each.work: each for each in results} for results in (release, present))
    rows = [["Work", f"Release {RELEASE}", "Present", "Present / release", "Target", "Result"]]
    for work in {**after, **before}:
        old, new = before.get(work), after.get(work)
        ratio = number(new.value / old.value) if old and new and 0 < old.value < inf else "–"
        target, verdict = (new.target, new.verdict(old)) if new else ("", "FAILED")
        rows.append([work, str(old or "–"), str(new or "–"), ratio, target, verdict])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)
