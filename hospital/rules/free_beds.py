"""One figure for free beds, from a hospital's bed count, its census and its worksheet."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

SOURCES = {"status": "bed count", "census": "census", "worksheet": "worksheet"}
# A count made this close to a worksheet has already allowed for the same boarders.
SAME_SITTING = timedelta(hours=1)


class BedFigure(NamedTuple):
    """What one source says of one bed type."""

    source: str
    beds: int | None  # None for a census so old that boards no longer hold its figure
    observed_at: datetime
    stale: bool = False
    uncounted: int = 0  # open units that a census leaves out
    boarders: int = 0  # already taken off a worksheet's empty beds
    entered_at: datetime | None = None  # when it was reported, if that is known
    holds_note: str = ""  # set if patients who are not counted may be waiting for these beds
    no_unit: bool = False  # the hospital has no beds of this type at all
    misdated: bool = False  # it was dated while the server's clock was fast

    @property
    def label(self) -> str:
        return SOURCES[self.source]

    @property
    def reliable(self) -> bool:
        return not self.stale and not self.uncounted

    @property
    def entered(self) -> datetime:
        return self.entered_at or self.observed_at


class FreeBeds(NamedTuple):
    """The free-bed figure to use. While two sources dispute it, it is the one with no bed."""

    figure: BedFigure
    other: BedFigure | None = None  # a current figure that is higher

    @property
    def disputed(self) -> bool:
        """Whether one current source has free beds and the other has none."""
        return self.other is not None and not self.figure.beds and not self.figure.stale

    @property
    def dispute(self) -> str:
        """The dispute in words, or nothing if there is none."""
        figure, other = self
        if not (other and self.disputed):
            return ""
        return f"{figure.label} leaves no bed, but its {other.label} has {other.beds}"


def from_worksheet(beds: int, occupied: int, boarders: int, at: datetime, stale: bool) -> BedFigure:
    empty = max(0, beds - occupied)
    waiting = min(boarders, empty)
    no_unit = not beds and not occupied
    return BedFigure("worksheet", empty - waiting, at, stale, boarders=waiting, no_unit=no_unit)


def free_beds(
    counted: BedFigure | None, worksheet: BedFigure | None, passed_over: BedFigure | None = None
) -> FreeBeds | None:
    """Choose the free-bed figure from a hospital's sources, or return None if it has none.

    `counted` is the better of a bed count and a census, and `passed_over` is the other.

    The figure is chosen by when the counts were taken. But a source that was entered later, is
    current and leaves no bed where another has some disputes it, whatever its date.
    """
    free = _by_date(counted, worksheet)
    if free is None or free.disputed or free.figure.stale:
        return free
    current = [each for each in (counted, worksheet, passed_over) if each and not each.stale]
    # A figure with free beds overrides every zero that was entered before it.
    with_room = [free.figure] if free.figure.beds else [each for each in current if each.beds]
    for other in with_room:
        if empty := _later_zero(other, current):
            return FreeBeds(empty, other)
    return free


def _by_date(counted: BedFigure | None, worksheet: BedFigure | None) -> FreeBeds | None:
    """Choose between a count and a worksheet by when each was observed.

    A later worksheet replaces a count that is stale or partial. It lowers a current count, but
    never raises it, since an empty bed may have no nurse.
    """
    if counted is None or worksheet is None:
        only = counted or worksheet
        return FreeBeds(only) if only else None
    if counted.misdated != worksheet.misdated:
        return FreeBeds(worksheet if counted.misdated else counted)
    if counted.observed_at > worksheet.observed_at:
        return FreeBeds(counted)
    if not counted.reliable:
        return FreeBeds(worksheet)
    worksheet = _comparable_with(worksheet, counted)
    if (worksheet.beds or 0) < (counted.beds or 0):
        return FreeBeds(worksheet, counted)
    higher = worksheet.beds != counted.beds and not worksheet.stale
    return FreeBeds(counted, worksheet if higher else None)


def _later_zero(other: BedFigure, current: Sequence[BedFigure]) -> BedFigure | None:
    """Return the last reliable figure that was entered after `other` and leaves no bed."""
    later = (_comparable_with(each, other) for each in current if each.entered > other.entered)
    empty = (each for each in later if each.reliable and not each.beds)
    return max(empty, key=lambda each: each.entered, default=None)


def _comparable_with(figure: BedFigure, counted: BedFigure) -> BedFigure:
    """Return the figure, with its boarders added back if a reliable count was taken with it.

    That count has already allowed for them, and they must not be subtracted twice.
    """
    if abs(figure.observed_at - counted.observed_at) > SAME_SITTING or not counted.reliable:
        return figure
    return figure._replace(beds=(figure.beds or 0) + figure.boarders, boarders=0)
