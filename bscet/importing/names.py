"""Matching a name in a file to a stored unit or service."""

from collections.abc import Callable, Iterable

from bscet.models.plan import name_key

# A spreadsheet or a phone changes these as they are typed.
_STRAIGHT = str.maketrans("\u2018’“”–\u2014", "''\"\"--")


def name_normalizer(stored: Iterable[str]) -> Callable[[str], str]:
    """Return a function that maps a name to its stored form, if only quotes or dashes differ."""
    names = {name_key(name): name for name in stored}
    straight = {key.translate(_STRAIGHT): name for key, name in names.items()}

    def normalize(text: str) -> str:
        key = name_key(text)
        return text if key in names else straight.get(key.translate(_STRAIGHT), text)

    return normalize
