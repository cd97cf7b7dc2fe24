"""A first look at a file, for a person to confirm its sheet and columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from sheets.grid import Grid, read_grid
from sheets.headers import ColumnMapping, FileLayout
from sheets.table import find_header

SAMPLE_ROWS = 5


@dataclass(frozen=True)
class Survey:
    sheets: list[str]  # empty for text
    sheet: str | None  # None for text, and where several are as likely: the person must choose
    headers: list[str]  # of the columns that have one
    sample: list[list[str]]  # the first rows of data, with a cell for each header
    guessed: dict[str, str]  # the header for each field that has one
    source: str = ""  # the publisher's file that the headers are those of


def survey(
    data: bytes,
    layout: FileLayout,
    *,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Survey:
    """Return a file's sheets, headers, sample rows and guessed columns.

    Raise SheetError if the file cannot be read, but not if a column is missing.
    """
    return read_grid(_survey, data, ColumnMapping(layout, mapping or {}), encoding, sheet)


def _survey(grid: Grid, columns: ColumnMapping) -> Survey:
    headers, _, below = find_header(grid, columns)
    match = columns.match(headers)
    named = [place for place, header in enumerate(headers) if header]
    rows = (
        [grid.clean(cells[place]) if place < len(cells) else "" for place in named]
        for _, cells in below
    )
    return Survey(
        sheets=grid.sheets,
        sheet=grid.likely[0] if len(grid.likely) == 1 else None,
        headers=[headers[place] for place in named],
        sample=list(islice(filter(any, rows), SAMPLE_ROWS)),
        guessed={field: headers[place] for field, place in match.places.items()},
        source=match.source,
    )
