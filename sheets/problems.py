"""Errors in a file or its rows, and short descriptions of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

Setting = Literal["mapping", "sheet", "encoding", "date_order", "period", "midnight"]

ROWS_LISTED_IN_FULL = 200
_ROWS_SAMPLED = 10
_VALUES_SAMPLED = 5
_LONGEST_QUOTE = 70


class SheetError(Exception):
    """An error that makes the whole file unusable. `setting` names the option that could fix it."""

    def __init__(self, message: str, setting: Setting | None = None) -> None:
        super().__init__(message)
        self.setting = setting


class Problem(NamedTuple):
    row: int  # as a spreadsheet numbers it
    column: str  # the header as the file spells it, or empty for the whole row
    message: str
    value: str = ""


def describe(problems: Iterable[Problem], *, every_row: bool = False) -> list[str]:
    """Return one line for each distinct column and message, in the order of the file."""
    return [
        f"{said} See {rows}." if rows else said
        for said, rows in describe_apart(problems, every_row=every_row)
    ]


def describe_apart(
    problems: Iterable[Problem], *, every_row: bool = False
) -> list[tuple[str, str]]:
    """Return the lines of `describe` as (text, rows) pairs.

    `rows` is empty unless there are too many row numbers to put at the start of the text.
    """
    groups: dict[tuple[str, str], list[Problem]] = defaultdict(list)
    for problem in sorted(problems, key=lambda problem: problem.row):
        groups[problem.column, problem.message].append(problem)
    lines = []
    for (column, message), alike in groups.items():
        rows = sorted({problem.row for problem in alike})
        values = list(dict.fromkeys(problem.value for problem in alike if problem.value))
        where = name_rows(rows, every_row=every_row)
        in_column = f", column {quote(column)}" if column else ""
        found = f" Found {sample(values, _VALUES_SAMPLED)}." if values else ""
        if len(rows) > _ROWS_SAMPLED:
            lines.append((f"{len(rows):,} rows{in_column}: {message}{found}", where))
        else:
            lines.append((f"{where.capitalize()}{in_column}: {message}{found}", ""))
    return lines


def name_rows(rows: Sequence[int], *, every_row: bool = False) -> str:
    """Format row numbers as ranges, as in "rows 2, 5-9, 14"."""
    runs: list[list[int]] = []
    for row in rows:
        if runs and row == runs[-1][-1] + 1:
            runs[-1].append(row)
        else:
            runs.append([row])
    shown = runs if every_row or len(runs) <= ROWS_LISTED_IN_FULL else runs[:_ROWS_SAMPLED]
    listed = ", ".join(
        f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in shown
    )
    left = len(rows) - sum(map(len, shown))
    return f"row{'s' if len(rows) > 1 else ''} {listed}{f' and {left:,} more' if left else ''}"


def sample(texts: Sequence[str], most: int) -> str:
    left = len(texts) - most
    return ", ".join(map(quote, texts[:most])) + (f" and {left:,} more" if left > 0 else "")


def quote(text: str) -> str:
    """Quote text from a file, truncating it and escaping what a terminal would act on."""
    if len(text) > _LONGEST_QUOTE:
        text = f"{text[:_LONGEST_QUOTE]}..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + '"'
