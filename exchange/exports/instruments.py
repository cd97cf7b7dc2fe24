"""The history of each instrument but the worksheet. A blank is a figure that was not given."""

from typing import Any
from zoneinfo import ZoneInfo

from bscet.models import Census, HouseCount
from bscet.rules.census import HOUSE
from bscet.rules.units import Count
from edimpact.models import ImpactScore, InternalDisaster, SpecialtyReport
from edimpact.rules.scorecard import COUNTS
from facilities.web.download_filters import Asked
from hospital.history_sheets import WARNINGS, history, local, name_of, time_column, toned, warned
from sheets.writing import Cell, Column, Sheet
from statewide.models import StatusReport
from statewide.rules.terms import COMPANIONS, ELEMENTS, LABELS
from surgeplan.models import DelayReport, LevelChange
from surgeplan.rules.triggers import DELAYS


def ed_impact(asked: Asked) -> list[Sheet]:
    def cells(record: ImpactScore, zone: ZoneInfo) -> list[Cell]:
        return [
            toned(record.status, record.category.color),
            record.score,
            *(getattr(record, name) for name in COUNTS),
            ", ".join(record.disruptions) or "none",
            warned(record.warnings),
        ]

    columns = [Column("status", 12), *map(Column, ("score", *COUNTS)), Column("disruptions", 30)]
    standing = ImpactScore.objects.filter(superseded=False)
    return [history(asked, "ED impact", standing, [*columns, WARNINGS], cells)]


def status_reports(asked: Asked) -> list[Sheet]:
    def cells(report: StatusReport, zone: ZoneInfo) -> list[Cell]:
        values = report.values
        said = [_status(key, values[key], zone) if key in values else None for key in LABELS]
        return [*said, ", ".join(report.confirmed) or None, warned(report.warnings)]

    widths = {**dict.fromkeys(ELEMENTS, 18), **dict.fromkeys(COMPANIONS, 36)}
    columns = [*(Column(key, widths.get(key, 0)) for key in LABELS), Column("only_confirmed", 90)]
    records = StatusReport.objects.all()
    return [history(asked, "Status reports", records, [*columns, WARNINGS], cells)]


def _status(key: str, value: Any, zone: ZoneInfo) -> Cell:
    if value in (None, "", []):
        return None
    if key in ELEMENTS:
        return toned(value, ELEMENTS[key].terms[value].tone)
    if key == "diversion_until":
        return local(value, zone)
    said: Cell = ", ".join(value) if isinstance(value, list) else value
    return said


def specialties(asked: Asked) -> list[Sheet]:
    def cells(report: SpecialtyReport, zone: ZoneInfo) -> list[Cell]:
        return [report.name, report.status, local(report.begin, zone), local(report.end, zone)]

    columns = [Column("specialty", 26), Column("status", 15), *map(time_column, ("begin", "end"))]
    return [history(asked, "Specialties", SpecialtyReport.objects.all(), columns, cells)]


def internal_disasters(asked: Asked) -> list[Sheet]:
    def cells(disaster: InternalDisaster, zone: ZoneInfo) -> list[Cell]:
        state = "ended" if disaster.ended_at else toned("in effect", "red")
        return [disaster.cause, state, local(disaster.ended_at, zone), name_of(disaster.ended_by)]

    columns = [Column("cause", 50), Column("state", 11), time_column("ended_at")]
    records = InternalDisaster.objects.select_related("ended_by")
    return [
        history(asked, "Internal disasters", records, [*columns, Column("ended_by", 22)], cells)
    ]


def census(asked: Asked) -> list[Sheet]:
    def cells(record: Census, zone: ZoneInfo) -> list[Cell]:
        return [record.unit.name, *record.count, warned(record.warnings)]

    columns = [Column("unit", 24, "@"), *map(Column, Count._fields), WARNINGS]
    return [history(asked, "Census", Census.objects.select_related("unit"), columns, cells)]


def holds(asked: Asked) -> list[Sheet]:
    def cells(record: HouseCount, zone: ZoneInfo) -> list[Cell]:
        return [getattr(record, name) for name in HOUSE]

    return [history(asked, "Holds", HouseCount.objects.all(), [*map(Column, HOUSE)], cells)]


def activations(asked: Asked) -> list[Sheet]:
    def cells(change: LevelChange, zone: ZoneInfo) -> list[Cell]:
        name = str(change) if change.level else "Stood down"
        return [change.level, name, change.reason, change.commander, change.activation_id]

    columns = [
        *(Column("level"), Column("level_name", 16), Column("reason", 50)),
        *(Column("commander", 22), Column("incident")),
    ]
    real = LevelChange.objects.filter(activation__drill=False)
    return [history(asked, "Surge levels", real, columns, cells)]


def delays(asked: Asked) -> list[Sheet]:
    def cells(report: DelayReport, zone: ZoneInfo) -> list[Cell]:
        return [getattr(report, name) for name in DELAYS]

    columns = [Column(f"{name}_minutes") for name in DELAYS]
    return [history(asked, "Delays", DelayReport.objects.all(), columns, cells)]
