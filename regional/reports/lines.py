"""A report's figures as a page shows them."""

from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from regional.reports.rules.measures import Amounts, MeasureColumn, ReportMeasure

_TENTH = Decimal("0.1")


class ReportLine(NamedTuple):
    cells: list[tuple[str, str | None]]  # each figure's label and text
    bar: list[tuple[str, str, str]]  # each part's color, start and width, in percent


def report_line(measure: ReportMeasure, amounts: Amounts) -> ReportLine | None:
    """Return a row's formatted figures and its bar, or None if nothing was counted."""
    whole = sum(amounts.values())
    if not whole:
        return None
    bar, start = [], 0.0
    for part in measure.parts:
        if width := 100 * amounts.get(part.key, 0) / whole:
            bar.append((part.color, f"{start:.2f}", f"{width:.2f}"))
            start += width
    return ReportLine([(f.label, _text(measure, f, amounts)) for f in measure.figures], bar)


def format_hours(seconds: int) -> str:
    return _tenths(Decimal(seconds) / 3600)


def _text(measure: ReportMeasure, figure: MeasureColumn, amounts: Amounts) -> str | None:
    value = measure.exact(figure, amounts)
    if value is None:
        return None
    if figure.of:
        text = _tenths(value)
        return ">99.9%" if text == "100.0" and value < 100 else f"{text}%"
    return _tenths(value) if measure.in_hours else f"{value:,}"


def _tenths(value: Decimal) -> str:
    """Format a value to one decimal place, with "<0.1" for one that would round to zero."""
    rounded = value.quantize(_TENTH, ROUND_HALF_UP)
    return f"{rounded:,}" if rounded else "<0.1" if value else "0"
