"""One figure for free beds, from a hospital's bed count, its census and its worksheet."""

from datetime import datetime, timedelta
from typing import NamedTuple

SOURCES = {"status": "bed count", "census": "census", "worksheet": "worksheet"}
# A count made this soon before a worksheet has already allowed for the same boarders.
SAME_SITTING = timedelta(hours=1)


class Figure(NamedTuple):
    source: str
    beds: int | None  # None for a census so old that boards no longer hold its figure
    observed_at: datetime
    stale: bool = False
    uncounted: int = 0  # open units that a census leaves out
    boarders: int = 0  # already taken off a worksheet's empty beds

    @property
    def label(self) -> str:
        return SOURCES[self.source]

    @property
    def reliable(self) -> bool:
        return not self.stale and not self.uncounted


class Free(NamedTuple):
    figure: Figure
    other: Figure | None = None  # a current figure that is higher

    @property
    def disputed(self) -> bool:
        """One says that there is room, and the other that there is none."""
        return self.other is not None and not self.figure.beds


def from_worksheet(beds: int, occupied: int, boarders: int, at: datetime, stale: bool) -> Figure:
    empty = max(0, beds - occupied)
    waiting = min(boarders, empty)
    return Figure("worksheet", empty - waiting, at, stale, boarders=waiting)


def free_beds(counted: Figure | None, worksheet: Figure | None) -> Free | None:
    """`counted` is the board's figure: a bed count or a census.

    A later worksheet replaces one that cannot be relied on. It lowers a current one, but never
    raises it, since an empty bed may have no nurse.
    """
    if counted is None or worksheet is None:
        only = counted or worksheet
        return Free(only) if only else None
    if counted.observed_at > worksheet.observed_at:
        return Free(counted)
    if not counted.reliable:
        return Free(worksheet)
    if worksheet.observed_at - counted.observed_at <= SAME_SITTING:
        worksheet = worksheet._replace(beds=(worksheet.beds or 0) + worksheet.boarders, boarders=0)
    if (worksheet.beds or 0) < (counted.beds or 0):
        return Free(worksheet, counted)
    higher = worksheet.beds != counted.beds and not worksheet.stale
    return Free(counted, worksheet if higher else None)
