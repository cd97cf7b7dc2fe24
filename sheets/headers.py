"""Finding the header row, and the column for each field."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sheets.cells import clean
from sheets.problems import SheetError, quote, sample

HEADERS_NAMED = 40
_WORD = re.compile(r"\W*[^\W\d]")


@dataclass(frozen=True)
class KnownSource:
    """A publisher's file, whose columns need no mapping."""

    name: str
    marks: tuple[str, ...]  # headers that no other file has all of
    headers: Mapping[str, str]  # by field


@dataclass(frozen=True)
class FileLayout:
    """The fields that one kind of file may contain."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    sources: tuple[KnownSource, ...] = field(default=(), hash=False)
    shared: tuple[str, ...] = ()  # numbers that describe a row, and do not count anything in it
    names: tuple[str, ...] = ()  # the fields that identify a row's subject, the best first

    @property
    def fields(self) -> tuple[str, ...]:
        return self.required + self.optional

    @property
    def labels(self) -> tuple[str, ...]:
        """The fields in which a number merged across rows applies to each of those rows."""
        return (*self.required[:1], *self.shared)


class HeaderMatch(NamedTuple):
    places: dict[str, int]  # the column index of each field that matches one column
    source: str
    doubts: dict[str, list[int]]  # the column indexes of each field that matches several


class ColumnMapping:
    """A file layout with the user's column mapping. A field mapped to "" is left out."""

    def __init__(self, layout: FileLayout, mapping: Mapping[str, str]) -> None:
        for name in mapping:
            if name not in layout.fields:
                fields = ", ".join(layout.fields)
                raise SheetError(f"{quote(name)} is not a field. The fields are: {fields}.")
        self.layout = layout
        self._mapping = {name: clean(header) for name, header in mapping.items()}
        known = [
            *layout.fields,
            *filter(None, self._mapping.values()),
            *(alias for aliases in layout.aliases.values() for alias in aliases),
            *(header for source in layout.sources for header in source.headers.values()),
        ]
        self._keys = set(map(header_key, known))

    def likeness(self, cells: Sequence[str]) -> tuple[int, int]:
        """Score a row as a possible header: its number of known names, then of filled cells."""
        filled = [cell for cell in cells if cell.strip()]
        return len(self._keys.intersection(map(header_key, filled))), len(filled)

    def header_index(self, rows: Sequence[Sequence[str]]) -> int:
        """Return the index of the header row.

        It is the row with the most known names, or else the first with text across the table.
        """
        likenesses = [self.likeness(cells) for cells in rows]
        widest = max(width for _, width in likenesses)

        def rank(index: int) -> tuple[int, float, bool]:
            names, width = likenesses[index]
            if names == 1 and 2 * width <= widest:
                names = 0  # a title, such as "Date:" beside a date
            words = sum(1 for cell in rows[index] if _WORD.match(cell))
            return names, min(words, 0.75 * widest), width > 0

        return max(range(len(rows)), key=rank)

    def match(self, headers: Sequence[str]) -> HeaderMatch:
        """Match each field to a column.

        The user's mapping comes first, then a publisher's header, the field's name, and an alias.
        """
        by_key: dict[str, list[int]] = defaultdict(list)
        for place, header in enumerate(headers):
            if header:
                by_key[header_key(header)].append(place)

        def places_of(*names: str) -> list[int]:
            keys = {header_key(name) for name in names if name}
            return sorted(place for key in keys for place in by_key.get(key, ()))

        source = next((s for s in self.layout.sources if all(map(places_of, s.marks))), None)
        published = source.headers if source else {}
        taken = places_of(*self._mapping.values())
        match = HeaderMatch({}, source.name if source else "", {})
        for name in self.layout.fields:
            if name in self._mapping:
                places = places_of(self._mapping[name])
                places = [p for p in places if headers[p] == self._mapping[name]] or places
            else:
                aliased = places_of(*self.layout.aliases.get(name, ()))
                places = (
                    [place for place in places_of(published.get(name, "")) if place not in taken]
                    or places_of(name)
                    or [place for place in aliased if place not in taken]
                )
            if len(places) > 1:
                match.doubts[name] = places
            elif places:
                match.places[name] = places[0]
        return match

    def locate(self, headers: Sequence[str]) -> HeaderMatch:
        """Match as `match` does, but raise SheetError if a column is missing or ambiguous."""
        match = self.match(headers)
        for name, places in match.doubts.items():
            rivals = [headers[place] for place in places]
            if len(set(map(header_key, rivals))) == 1:
                raise SheetError(f"{len(places)} columns are named {quote(rivals[0])}. Rename one.")
            raise SheetError(
                f"More than one column could be {name}: {sample(rivals, HEADERS_NAMED)}.", "mapping"
            )
        missing = [
            f"{quote(mapped)} (for {name})" if mapped else quote(name)
            for name in self.layout.fields
            if name not in match.places
            and ((mapped := self._mapping.get(name)) or name in self.layout.required)
        ]
        if missing:
            raise SheetError(
                f"The file has no column {' or '.join(missing)}. "
                f"Its headers are: {sample([h for h in headers if h], HEADERS_NAMED)}.",
                "mapping",
            )
        return match


def header_key(header: str) -> str:
    """Return a comparison key that ignores case, spacing, separators and accents."""
    letters = unicodedata.normalize("NFKD", clean(header).casefold().replace("’", "'"))
    return re.sub(r"[\s_.:*\-\u0300-\u036f]", "", letters)
