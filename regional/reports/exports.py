"""The reports as spreadsheets. A file has every hospital, read a few at a time."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal

from facilities.web.charts import collection_label
from hospital.history_sheets import HOSPITAL, colored_cell
from regional.models import Rollup
from regional.reports import heat
from regional.reports.queries import Hospitals
from regional.reports.rules.dates import DateRange
from regional.reports.rules.measures import Amounts
from regional.reports.tallies import HospitalReport
from regional.rollups.queries import totals_of
from regional.rollups.totals import TIMELINESS
from sheets.writing import Cell, Column, Sheet
from surge.rules.tables import COMPONENTS, Color

BATCH = 20_000  # hospitals times days
_HUNDREDTH = Decimal("0.01")


def tally_sheet(
    report: HospitalReport,
    hospitals: Hospitals,
    dates: DateRange,
    about: Sequence[str],
    now: datetime,
) -> Sheet:
    measure = report.measure
    columns = [
        Column(f.key, number_format="0.00", label=f"{f.label}, %")
        if f.of
        else Column(f"{f.key}_hours", number_format="0.00", label=f"{f.label}, hours")
        if measure.in_hours
        else Column(f.key, label=f.label)
        for f in measure.figures
    ]

    def cells(amounts: Amounts) -> Iterator[Cell]:
        for figure in measure.figures:
            value = measure.exact(figure, amounts) if any(amounts.values()) else None
            whole = value is None or not (figure.of or measure.in_hours)
            yield value if value is None or whole else value.quantize(_HUNDREDTH, ROUND_HALF_UP)

    def rows() -> Iterator[list[Cell]]:
        for batch in _batches(hospitals, dates):
            for tally in report.tallies(batch, dates, now):
                each = tally.hospital
                span = dates.first, dates.last, each.time_zone
                yield [each.code, each.name, *cells(tally.amounts), *span]

    span = Column("date_from", 11), Column("date_to", 11), Column("time_zone", 21)
    return Sheet(measure.title, [*HOSPITAL, *columns, *span], rows(), about, len(HOSPITAL))


def heat_grid(
    hospitals: Hospitals, dates: DateRange, shown: str, about: Sequence[str], now: datetime
) -> Sheet:
    """Return the heat map as the page shows it, with a row for each hospital."""

    def cell(square: heat.HeatCell) -> Cell:
        said = square.word if square.figure is None else f"{square.word} {square.figure}"
        return colored_cell(said, square.color)

    rows = (
        [hospital.code, hospital.name, *map(cell, squares)]
        for batch in _batches(hospitals, dates)
        for hospital, squares in heat.heat_rows(batch, dates, shown, now)
    )
    columns = [*HOSPITAL, *(Column(collection_label(each), 12) for each in dates.collections)]
    return Sheet("Heat map", columns, rows, about, len(HOSPITAL))


def heat_list(hospitals: Hospitals, dates: DateRange, shown: str, now: datetime) -> Sheet:
    """Return the heat map with a row for each collection that a hospital reported or missed."""
    collections = dates.collections
    rows = (
        [hospital.code, hospital.name, *collection, square.word, square.figure]
        for batch in _batches(hospitals, dates)
        for hospital, squares in heat.heat_rows(batch, dates, shown, now)
        for collection, square in zip(collections, squares, strict=True)
        if square != heat.NOT_DUE
    )
    figure = "value" if shown == heat.INDICATOR else f"{shown}_percent"
    return Sheet("Heat map", [*HOSPITAL, *map(Column, ("date", "period", "state", figure))], rows)


def trend_sheet(rollups: Iterable[Rollup], about: Sequence[str]) -> Sheet:
    colors = (*(color.value for color in Color), "incomplete")
    parts = ("percent", "color", "count", "capacity", "facilities")
    names = ["period", "facilities", "reporting", *TIMELINESS, *colors]
    names += [f"{component.key}_{part}" for component in COMPONENTS for part in parts]

    def row(rollup: Rollup) -> list[Cell]:
        cells: list[Cell] = [rollup.date, rollup.period, rollup.facilities, rollup.reporting]
        cells += [len(rollup.timeliness[kind]) for kind in TIMELINESS]
        cells += [rollup.colors[color] for color in colors]
        for total in totals_of(rollup):
            read = total.reading
            color = colored_cell(read.color.value, read.color) if read.color else None
            cells += [read.percent, color, read.count, read.capacity, total.facilities]
        return cells

    return Sheet("Trend", [Column("date", 11), *map(Column, names)], map(row, rollups), about, 2)


def _batches(hospitals: Hospitals, dates: DateRange) -> Iterator[Hospitals]:
    size = min(BATCH // dates.days, 1000)
    return (hospitals[start : start + size] for start in range(0, len(hospitals), size))
