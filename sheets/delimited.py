"""Splitting CSV text into rows of cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sheets.problems import SheetError

DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_SAMPLE_CHARACTERS = 200_000


def first_rows(text: str, delimiter: str, count: int) -> list[list[str]]:
    """Return the first `count` rows as split by a candidate delimiter, stopping at any error."""
    rows: list[list[str]] = []
    lines = _lines(text[:_SAMPLE_CHARACTERS], delimiter)
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), count))
    return rows


def all_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    # Strict, because a stray quotation mark would otherwise swallow the rows after it unseen.
    reader = csv.reader(
        _lines(text, delimiter), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for cells in reader:
            yield cells
            number += 1
    except csv.Error as error:
        raise SheetError(
            f"Row {number} has a quotation mark that is not closed, or a cell that is far too long."
        ) from error


def _lines(text: str, delimiter: str) -> Iterator[str]:
    # A strict reader refuses padding after a closing quotation mark.
    padding = re.compile(f'" +(?=[{delimiter}\n]|$)')
    for match in _LINE.finditer(text):
        line = match[0]
        yield padding.sub('"', line) if '" ' in line else line
