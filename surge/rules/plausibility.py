"""Warnings about counts that are possible but unlikely. Such counts are never rejected."""

from collections.abc import Iterator

from facilities.plausibility import PlausibilityWarning
from surge.rules.tables import CAPACITIES, COMPONENTS, COUNTS, Counts

# Each count, and the count that it is normally part of.
PART_OF = {
    "ed_boarding": "ed_occupied",
    "ed_intubated": "ed_occupied",
    "icu_intubated": "icu_occupied",
}
# A med-surg count that moves by more than half is unlikely with this many beds, if the move is
# also of this many patients.
LARGE_MEDSURG_BEDS = 50
LARGE_MEDSURG_MOVE = 20


def plausibility_warnings(counts: Counts, previous: Counts | None) -> list[PlausibilityWarning]:
    previous = previous or Counts()
    found = [
        *_above_whole(counts),
        *_above_capacity(counts),
        *_moved(counts, previous),
        *_medsurg_moved(counts, previous),
    ]
    return sorted(found, key=lambda warning: Counts._fields.index(warning["field"]))


def _above_whole(counts: Counts) -> Iterator[PlausibilityWarning]:
    for name, whole_name in PART_OF.items():
        count, whole = counts.get(name), counts.get(whole_name)
        if count is not None and whole is not None and count > whole:
            said = f"{count} is more than the {whole} {_lower(whole_name)}."
            yield _warning(name, "above_occupied", said)


def _above_capacity(counts: Counts) -> Iterator[PlausibilityWarning]:
    for component in COMPONENTS:
        count, capacity = counts.get(component.count), counts.get(component.capacity)
        if count is None or capacity is None or count <= 2 * capacity:
            continue
        beds = _lower(component.capacity)
        if capacity == 0:
            yield _warning(component.count, "no_beds", f"{count}, but there are no {beds}.")
        else:
            said = f"{count} is more than twice the {capacity} {beds}."
            yield _warning(component.count, "above_twice_capacity", said)


def _moved(counts: Counts, previous: Counts) -> Iterator[PlausibilityWarning]:
    for name in CAPACITIES:
        now, before = counts.get(name), previous.get(name)
        if now is not None and before is not None and 2 * abs(now - before) > before:
            yield _warning(name, "capacity_moved", f"{now}, but the last report had {before}.")


def _medsurg_moved(counts: Counts, previous: Counts) -> Iterator[PlausibilityWarning]:
    now, before = counts.medsurg_occupied, previous.medsurg_occupied
    if now is None or before is None:
        return
    beds, move = counts.over(previous).medsurg_beds or 0, abs(now - before)
    if beds >= LARGE_MEDSURG_BEDS and move >= LARGE_MEDSURG_MOVE and 2 * move > before:
        yield _warning(
            "medsurg_occupied", "count_moved", f"{now}, but the last report had {before}."
        )


def _warning(name: str, code: str, said: str) -> PlausibilityWarning:
    return {"field": name, "code": code, "message": f"{COUNTS[name].label}: {said}"}


def _lower(name: str) -> str:
    label = COUNTS[name].label
    return label if label.startswith("ED") else label.lower()
