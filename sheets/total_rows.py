"""Telling a row of totals from a row of data. A total taken for data would double the beds."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain

_LONGEST = 200
_TOTAL = r"(?:grand |sub[- ]?|sous-)?(?:totals?|totaux)"
_WHOLE = (
    r"(?:state|statewide|region|regional|county|district|province|provincial|national|system|"
    r"hospitals?|facilities|house|units|beds|census|overall|all|régional|général|general)"
)
_PARTS = r"(?:hospitals|facilities|sites|units|beds|regions|counties|services)"
_END = r"(?: \(.*\))? ?[:*]*"
# Marks a total whenever it is the first filled cell of a row.
_PLAIN = re.compile(f"{_TOTAL}{_END}", re.IGNORECASE)
# "Total Care" and "All Saints" are hospitals, so what follows those words is a closed list.
_LABEL = re.compile(
    rf"(?:{_TOTAL}(?:,? {_WHOLE}){{0,2}}|{_TOTAL}(?: for | of | ?[-–:] ).+|.+ {_TOTAL}|sum|"
    rf"\(?all\)?|all {_PARTS}(?: combined)?|overall|statewide|nationwide|average|"
    rf"ensemble d(?:u|es?) .+){_END}",
    re.IGNORECASE,
)
_TOTAL_OF = re.compile(f"{_TOTAL} (.+?){_END}", re.IGNORECASE)


def total_label(first: str, name: str, cells: Iterable[str], above: Iterable[str]) -> str:
    """Return the label that marks a row as a total, or "" if it is data.

    `first` is its first filled cell, and `name` the one that says whose row it is, if any does.
    `above` has the cells of the last row of data.
    """
    if is_plain(first) or first in ("Sum", "sum"):  # in capitals, it may be a hospital's code
        return first
    if name:
        return name if _is_label(name) or _totals_a_group(name, chain(cells, above)) else ""
    cells, above = list(cells), list(above)
    labels = (c for c in cells if _is_label(c) or _totals_a_group(c, chain(cells, above)))
    # A label that data has too, such as "All" under "Ages", describes the row and not a sum.
    return next((label for label in labels if label not in above), "")


@lru_cache(maxsize=20_000)
def is_plain(text: str) -> bool:
    """Return whether the text is a bare label such as "Total", which is never a real name."""
    return bool(_PLAIN.fullmatch(text))


@lru_cache(maxsize=20_000)
def _is_label(text: str) -> bool:
    return len(text) < _LONGEST and bool(_LABEL.fullmatch(text))


def _totals_a_group(text: str, around: Iterable[str]) -> bool:
    """Return whether the text totals a nearby value, as "Total Cardiology" does "Cardiology"."""
    group = len(text) < _LONGEST and _TOTAL_OF.fullmatch(text)
    return bool(group and group[1].casefold() in map(str.casefold, around))
