"""Worksheet history, in the columns that `import_worksheets` reads, with its scores beside them."""

from zoneinfo import ZoneInfo

from django.db.models import BooleanField, Exists, ExpressionWrapper, OuterRef, Q
from rest_framework import serializers

from facilities.web.download_filters import DateFilters, DownloadRequest
from hospital.history_sheets import (
    WARNINGS,
    colored_cell,
    records_sheet,
    time_column,
    warnings_cell,
)
from sheets.writing import Cell, ColoredCell, Column, Sheet
from surge.models import Worksheet
from surge.rules.scoring import Reading, ReadingState
from surge.rules.tables import COMPONENTS, Counts
from surge.rules.timing import EXTRA

_UNSCORED = {ReadingState.UNKNOWN: "unknown", ReadingState.NOT_APPLICABLE: "not applicable"}
_COLUMNS = (
    Column("date", 12),
    Column("period"),
    time_column("counted"),
    Column("color", 13),
    Column("value", number_format="0.00"),
    *map(Column, Counts._fields),
    *(
        column
        for component in COMPONENTS
        for column in (
            Column(f"{component.key}_percent", number_format="0.0"),
            Column(f"{component.key}_color"),
        )
    ),
    Column("on_time"),
    Column("correction"),
    Column("superseded"),
    WARNINGS,
    # As text: an import identifies a report by this exact time, which Excel would round.
    Column("observed_at", 34, "@"),
)


def worksheets(asked: DownloadRequest) -> list[Sheet]:
    # A file can hold only one unscheduled report for a moment, and boards show the later one.
    entered_again = Worksheet.objects.filter(
        facility=OuterRef("facility"),
        observed_at=OuterRef("observed_at"),
        period=EXTRA,
        superseded=False,
        pk__gt=OuterRef("pk"),
    )
    replaced = Q(superseded=True) | (Q(period=EXTRA) & Exists(entered_again))
    found = Worksheet.objects.filter(date__range=asked.days).annotate(
        replaced=ExpressionWrapper(replaced, BooleanField())
    )
    found = found if asked.history else found.filter(replaced=False)
    in_order = found.order_by("date", "observed_at", "id")
    return [records_sheet(asked, "Worksheets", in_order, _COLUMNS, _cells)]


def _cells(worksheet: Worksheet, zone: ZoneInfo) -> list[Cell]:
    score, counted = worksheet.score, worksheet.observed_at.astimezone(zone)
    overall = score.indicator
    return [
        worksheet.date,
        worksheet.period,
        counted,
        colored_cell(overall.color, overall.color)
        if overall
        else ColoredCell("incomplete", "gray"),
        overall.value if overall else None,
        *worksheet.counts,
        *(cell for reading in score.readings for cell in (reading.percent, _color(reading))),
        worksheet.on_time,
        worksheet.corrects_id is not None,
        bool(vars(worksheet)["replaced"]),
        warnings_cell(worksheet.warnings),
        counted.isoformat(),
    ]


def _color(reading: Reading) -> Cell:
    return colored_cell(reading.color, reading.color) if reading.color else _UNSCORED[reading.state]


class WorksheetFilters(DateFilters):
    history = serializers.BooleanField(required=False, help_text="Include superseded records.")
