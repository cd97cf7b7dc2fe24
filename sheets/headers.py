"""Finding the header row, and the column for each field."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sheets.cells import clean
from sheets.problems import SheetError, quote, sample

HEADERS_NAMED = 40


@dataclass(frozen=True)
class Layout:
    """The fields that a kind of file may bring."""

    required: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def fields(self) -> tuple[str, ...]:
        return self.required + self.optional


class Columns:
    """A layout with the user's mapping. A field that is mapped to nothing is left out."""

    def __init__(self, layout: Layout, mapping: Mapping[str, str]) -> None:
        for name in mapping:
            if name not in layout.fields:
                fields = ", ".join(layout.fields)
                raise SheetError(f"{quote(name)} is not a field. The fields are: {fields}.")
        self._layout = layout
        self._mapping = mapping
        self._wanted = {
            name: header for name in layout.fields if (header := clean(mapping.get(name, name)))
        }
        self._keys = {header_key(header) for header in self._wanted.values()}

    def likeness(self, cells: Sequence[str]) -> tuple[int, int]:
        """How much a row looks like the header: the wanted names in it, then its width."""
        filled = [cell for cell in cells if cell.strip()]
        return len(self._keys.intersection(map(header_key, filled))), len(filled)

    def locate(self, headers: Sequence[str]) -> dict[str, int]:
        """The position of each field that the file has."""
        keys = [header_key(header) for header in headers]
        found = {}
        for name, wanted in self._wanted.items():
            key = header_key(wanted)
            places = [place for place, each in enumerate(keys) if each == key and headers[place]]
            if len(places) > 1 and name in self._mapping:
                places = [place for place in places if headers[place] == wanted] or places
            if len(places) > 1:
                raise SheetError(f"{len(places)} columns are named {quote(wanted)}. Rename one.")
            if places:
                found[name] = places[0]
        missing = [
            f"{quote(self._wanted[name])} (for {name})" if self._mapping.get(name) else quote(name)
            for name in self._layout.fields
            if name not in found and (name in self._layout.required or self._mapping.get(name))
        ]
        if missing:
            raise SheetError(
                f"The file has no column {' or '.join(missing)}. "
                f"Its headers are: {sample([h for h in headers if h], HEADERS_NAMED)}.",
                "mapping",
            )
        return found


def header_key(header: str) -> str:
    """The same for headers that differ only in case, spacing or accents."""
    letters = unicodedata.normalize("NFKD", clean(header).casefold().replace("’", "'"))
    return re.sub(r"[\s_.:*\-\u0300-\u036f]", "", letters)
