"""A situation report's totals, each beside the same total at the last collection."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from typing import NamedTuple, TypeVar

from hospital.ems import CLOSED
from hospital.status import HospitalStatus
from regional.board import UNCONFIRMED, color_of, ems_group
from regional.situation.queries import Scene
from statewide.rules.terms import BEDS
from surge.rules.scoring import State, read
from surge.rules.tables import COMPONENTS, Color

T = TypeVar("T")
Number = int | Decimal
_OCCUPANCY = ("ed_volume", "ed_boarding", "medsurg_volume", "icu_volume")
_ALWAYS = ("beds_adult_icu", "beds_medsurg")


class Figure(NamedTuple):
    value: Number | None  # None if no hospital has a current figure
    covers: int
    of: int


class Headline(NamedTuple):
    label: str
    unit: str
    now: Figure
    before: Figure
    change: Number | None

    @property
    def shown(self) -> str:
        return self._in_words(self.now)

    @property
    def shown_before(self) -> str:
        return self._in_words(self.before)

    @property
    def shown_change(self) -> str:
        if not self.change:
            return "Unknown" if self.change is None else "Same"
        return f"{self.change:+,}{' pts' if self.unit else ''}".replace("-", "\N{MINUS SIGN}")

    def _in_words(self, figure: Figure) -> str:
        return "Unknown" if figure.value is None else f"{figure.value:,}{self.unit}"


def _diverts(*states: str) -> Callable[[HospitalStatus], bool | None]:
    return lambda status: None if ems_group(status) == UNCONFIRMED else status.ems.state in states


def _is(color: Color) -> Callable[[HospitalStatus], bool | None]:
    return lambda status: None if color_of(status) is None else color_of(status) is color


def _high_impact(status: HospitalStatus) -> bool | None:
    impact = status.ed.fresh_impact
    return None if impact is None else impact.status == "high"


# Each says yes or no of a hospital, or None if it has no current figure.
_COUNTED: dict[str, Callable[[HospitalStatus], bool | None]] = {
    "Closed to ambulances": _diverts(CLOSED),
    "On diversion": _diverts("full", "special"),
    "Red": _is(Color.RED),
    "Orange": _is(Color.ORANGE),
    "ED impact high": _high_impact,
    "In a surge level": lambda status: bool(status.surge.active),
    "Worksheet overdue": lambda status: status.worksheet.overdue,
}


def hospitals(now: Scene, before: Scene) -> Iterator[Headline]:
    """A red hospital that falls silent is left out of the change, or it would read as recovered."""
    for label, says in _COUNTED.items():
        this, last = _known(now, says), _known(before, says)
        change = sum(this[pk] - last.get(pk, False) for pk in this) if this and last else None
        yield Headline(label, "", _figure(this, now, sum), _figure(last, before, sum), change)


def occupancy(now: Scene, before: Scene) -> Iterator[Headline]:
    for index, component in enumerate(COMPONENTS):
        if component.key in _OCCUPANCY:
            says, add = partial(_counts, index), partial(_percent, index)
            yield _like_for_like(component.label, "%", now, before, says, add)


def free_beds(now: Scene, before: Scene) -> Iterator[Headline]:
    for key, label in BEDS.items():
        line = _like_for_like(label, "", now, before, partial(_free, key), _total)
        if key in _ALWAYS or line.now.covers or line.before.covers:
            yield line


def _counts(index: int, status: HospitalStatus) -> tuple[int, int] | None:
    score = status.worksheet.fresh_score
    if score is None or (reading := score.readings[index]).state is State.UNKNOWN:
        return None
    return reading.count or 0, reading.capacity or 0


def _percent(index: int, counts: list[tuple[int, int]]) -> Decimal | None:
    patients, beds = map(sum, zip(*counts, strict=True))
    return read(COMPONENTS[index], patients, beds).percent


def _free(key: str, status: HospitalStatus) -> int | None:
    found = status.available(key)
    if found is None or found.stale:
        return None
    return 0 if status.ems.state == CLOSED else found.beds


def _total(beds: list[int]) -> int:
    return sum(beds)


def _known(scene: Scene, says: Callable[[HospitalStatus], T | None]) -> dict[int, T]:
    return {s.facility.pk: said for s in scene.hospitals if (said := says(s)) is not None}


def _figure(known: dict[int, T], scene: Scene, add: Callable[[list[T]], Number | None]) -> Figure:
    return Figure(add(list(known.values())) if known else None, len(known), len(scene.hospitals))


def _like_for_like(
    label: str,
    unit: str,
    now: Scene,
    before: Scene,
    says: Callable[[HospitalStatus], T | None],
    add: Callable[[list[T]], Number | None],
) -> Headline:
    """A hospital that falls silent would otherwise read as a loss of its beds."""
    this, last = _known(now, says), _known(before, says)
    both = this.keys() & last.keys()
    change = _less(add([this[pk] for pk in both]), add([last[pk] for pk in both])) if both else None
    return Headline(label, unit, _figure(this, now, add), _figure(last, before, add), change)


def _less(this: Number | None, last: Number | None) -> Number | None:
    return None if this is None or last is None else this - last
