"""Helpers that build the history downloads of all the instruments."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import TypeVar
from zoneinfo import ZoneInfo

from django.db.models import Q, QuerySet

from facilities.models import Facility, Person, Record
from facilities.plausibility import PlausibilityWarning
from facilities.roles import Permission
from facilities.web.download_filters import DownloadRequest
from sheets.writing import Cell, ColoredCell, Column, Fill, Sheet
from surge.models import Worksheet

R = TypeVar("R", bound=Record | Worksheet)
CHUNK = 2000

HOSPITAL = (Column("facility", 10, "@"), Column("facility_name", 32))
WARNINGS = Column("warnings", 60)
_FILLS: dict[str, Fill] = {"green": "green", "yellow": "yellow", "orange": "orange", "red": "red"}


def time_column(header: str) -> Column:
    return Column(header, 18)


REPORTED = (Column("reported_by", 22), time_column("reported_at"), Column("time_zone", 21))


def history_sheet(
    asked: DownloadRequest,
    title: str,
    records: QuerySet[R],
    columns: Sequence[Column],
    cells: Callable[[R, ZoneInfo], Sequence[Cell]],
) -> Sheet:
    """Return a sheet of the records on the requested days, the oldest first.

    Days are taken in each hospital's own time zone.
    """
    names = asked.facilities(Permission.VIEW_HISTORY).order_by().values_list("time_zone", flat=True)
    dated = Q(pk__in=[])
    for name in names.distinct():
        dated |= Q(facility__time_zone=name) & asked.within("observed_at", ZoneInfo(name))
    return records_sheet(
        asked,
        title,
        records.filter(dated).order_by("observed_at", "id"),
        [time_column("observed_at"), *columns],
        lambda record, zone: [local_time(record.observed_at, zone), *cells(record, zone)],
    )


def records_sheet(
    asked: DownloadRequest,
    title: str,
    records: QuerySet[R],
    columns: Sequence[Column],
    cells: Callable[[R, ZoneInfo], Sequence[Cell]],
) -> Sheet:
    """Return a sheet with a row for each record, between its hospital and its reporter.

    One query reads the records, so a long download shows them as they were at one moment.
    """
    allowed = asked.facilities(Permission.VIEW_HISTORY)

    def rows() -> Iterator[list[Cell]]:
        known: dict[int, Facility] = {facility.pk: facility for facility in allowed}
        found = records.filter(facility__in=allowed.values("pk")).select_related("reported_by")
        for record in found.iterator(CHUNK):
            facility = known.get(record.facility_id) or record.facility
            zone = facility.zone
            reported = [name_of(record.reported_by), local_time(record.reported_at, zone), zone.key]
            yield [facility.code, facility.name, *cells(record, zone), *reported]

    return Sheet(title, [*HOSPITAL, *columns, *REPORTED], rows(), frozen_columns=len(HOSPITAL))


def local_time(moment: datetime | None, zone: ZoneInfo) -> datetime | None:
    return moment and moment.astimezone(zone)


def name_of(person: Person | None) -> str | None:
    return str(person) if person else None


def colored_cell(word: str, tone: str) -> ColoredCell:
    return ColoredCell(word, _FILLS.get(tone))


def warnings_cell(warnings: list[PlausibilityWarning]) -> str | None:
    return " ".join(warning["message"] for warning in warnings) or None
