"""Finding the unit or service that a name in a file means."""

from collections.abc import Callable, Iterable

from bscet.models.plan import name_key

# A spreadsheet or a phone changes these as they are typed.
_STRAIGHT = str.maketrans("\u2018’“”–\u2014", "''\"\"--")


def name_normalizer(stored: Iterable[str]) -> Callable[[str], str]:
    """A function that gives a name as it is stored, if only its quotes or dashes differ."""
    names = {name_key(name): name for name in stored}
    straight = {key.translate(_STRAIGHT): name for key, name in names.items()}

    def spell(text: str) -> str:
        key = name_key(text)
        return text if key in names else straight.get(key.translate(_STRAIGHT), text)

    return spell
