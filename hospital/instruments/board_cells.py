"""Columns and cells for the instruments' parts of the board's download."""

from datetime import datetime
from zoneinfo import ZoneInfo

from facilities.wording import age
from hospital.history_sheets import local, toned
from sheets.writing import Cell, Column, Filled

NOT_REPORTED = Filled("Not reported", "gray")


def age_columns(key: str, label: str) -> tuple[Column, Column]:
    """Return the columns for a figure's age in words, and for its time."""
    return Column(f"{key}_age", 16, label=f"{label} age"), Column(f"{key}_at", csv_only=True)


def age_cells(key: str, moment: datetime | None, now: datetime, zone: ZoneInfo) -> dict[str, Cell]:
    return {f"{key}_age": age(moment, now) if moment else None, f"{key}_at": local(moment, zone)}


def was(value: object) -> Filled:
    """Write a stale figure as text, so that it is never added up as current."""
    return Filled(f"Was {value}".capitalize(), "gray")


def toned_unless_stale(word: str, tone: str, stale: bool) -> Filled:
    return was(word) if stale else toned(word.capitalize(), tone)
