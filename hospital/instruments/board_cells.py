"""Columns and cells for the instruments' parts of the board's download."""

from datetime import datetime
from zoneinfo import ZoneInfo

from facilities.wording import format_age
from hospital.history_sheets import colored_cell, local_time
from sheets.writing import Cell, ColoredCell, Column

NOT_REPORTED = ColoredCell("Not reported", "gray")


def age_columns(key: str, label: str) -> tuple[Column, Column]:
    """Return the columns for a figure's age in words, and for its time."""
    return Column(f"{key}_age", 16, label=f"{label} age"), Column(f"{key}_at", csv_only=True)


def age_cells(key: str, moment: datetime | None, now: datetime, zone: ZoneInfo) -> dict[str, Cell]:
    return {
        f"{key}_age": format_age(moment, now) if moment else None,
        f"{key}_at": local_time(moment, zone),
    }


def was(value: object) -> ColoredCell:
    """Write a stale figure as text, so that it is never added up as current."""
    return ColoredCell(f"Was {value}".capitalize(), "gray")


def toned_unless_stale(word: str, tone: str, stale: bool) -> ColoredCell:
    return was(word) if stale else colored_cell(word.capitalize(), tone)
