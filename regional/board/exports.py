"""The board as a download. A stale figure becomes text, so that it is never added up as current."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from rest_framework import serializers

from facilities.models import Region
from facilities.queries import active_facilities_in
from facilities.web.download_filters import DownloadRequest
from facilities.wording import count_noun, format_datetime
from hospital.filters import FILTERS
from hospital.free_beds import free_beds_of
from hospital.instruments import ed_impact, statewide, worksheet
from hospital.instruments.board_cells import (
    NOT_REPORTED,
    age_cells,
    age_columns,
    toned_unless_stale,
    was,
)
from hospital.instruments.registry import INSTRUMENTS
from hospital.notices import notices
from hospital.prefill import TYPES
from hospital.status import HospitalStatus, statuses
from regional.board.filtering import filter_statuses
from regional.board.ordering import worst_first
from sheets.writing import Cell, ColoredCell, Column, Sheet
from statewide.rules.terms import BEDS

_BEDS = ("beds_adult_icu", "beds_medsurg")
# These keep the places in which they were released. `columns_for` adds any others after them.
COLUMNS = (
    Column("name", 30, label="Hospital"),
    Column("overdue", 24, label="Overdue"),
    Column("ambulances", 23, label="Ambulances"),
    Column("ambulances_detail", 40, label="Diversion or closure"),
    *age_columns("ambulances", "Ambulances"),
    *worksheet.INDICATOR_COLUMNS,
    *ed_impact.COLUMNS,
    *statewide.COLUMNS,
    *(
        column
        for key in _BEDS
        for column in (
            Column(key, 14, label=f"{BEDS[key]} beds"),
            *age_columns(key, f"{BEDS[key]} beds"),
        )
    ),
    Column("beds_note", 30, label="Beds left out"),
    *worksheet.COMPONENT_COLUMNS,
    Column("code", 10, "@", label="Code"),
    Column("region", 20, label="Region"),
    Column("as_of", csv_only=True),
    *(Column(f"{key}_source", 14, label=f"{BEDS[key]} beds source") for key in _BEDS),
)


def columns_for(region: Region) -> list[Column]:
    """Return the columns of a region's board."""
    declared = (column for each in INSTRUMENTS for column in each.export_columns(region))
    return list({column.header: column for column in (*COLUMNS, *declared)}.values())


def board_sheets(asked: DownloadRequest) -> list[Sheet]:
    region, now = asked.place, asked.now
    assert isinstance(region, Region)
    found = statuses(active_facilities_in(asked.actor, region), now)
    shown = worst_first(filter_statuses(found, search=asked.q, show=asked.show))
    filters = [FILTERS[asked.show].label] if asked.show else []
    filters += [f"Search for “{asked.q}”"] if asked.q else []
    extent = f"{len(shown):,} of {count_noun(len(found), 'hospital')}, the worst first"
    about = [
        f"{region} board, as of {format_datetime(now, region.zone)}",
        f"{'. '.join([extent, *filters])}. “Was” marks a stale figure. Ages are as of that time.",
    ]
    columns = columns_for(region)
    rows = (row_of(status, now, now.astimezone(region.zone), columns) for status in shown)
    return [Sheet("Board", columns, rows, about, frozen_columns=1)]


def row_of(
    status: HospitalStatus, now: datetime, as_of: datetime, columns: Sequence[Column] = COLUMNS
) -> list[Cell]:
    facility = status.facility
    cells = _unreadable_cells(status) if status.error else _cells(status, now)
    cells |= {"name": facility.name, "code": facility.code, "region": facility.region.name}
    cells["as_of"] = as_of
    return [cells.get(column.header) for column in columns]


def _unreadable_cells(status: HospitalStatus) -> dict[str, Cell]:
    declared = (each.export_columns(status.facility.region) for each in INSTRUMENTS)
    headers = ["overdue", "ambulances", *_BEDS, *(each[0].header for each in declared if each)]
    return dict.fromkeys(headers, ColoredCell(status.ems.label, "gray"))


def _cells(status: HospitalStatus, now: datetime) -> dict[str, Cell]:
    """Return each instrument's own cells, and those that join several instruments."""
    zone, cells = status.facility.zone, dict[str, Cell]()
    for instrument in INSTRUMENTS:
        cells |= instrument.export_cells(status, now)
    late = status.overdue_names
    cells["overdue"] = ColoredCell(f"Overdue: {late}", "gray") if late else "No"
    cells["ambulances"], cells["ambulances_detail"] = _ambulances(status)
    cells |= age_cells("ambulances", status.ems.observed_at, now, zone)
    cells["status"] = "; ".join(
        str(each) for each in (cells["status"], *_exceptions(status)) if each
    )
    for key in _BEDS:
        cells[key], observed_at = _beds(status, key)
        cells |= age_cells(key, observed_at, now, zone)
        cells[f"{key}_source"] = _source(status, key)
    cells["beds_note"] = "; ".join(_left_out(status))
    return cells


def _ambulances(status: HospitalStatus) -> tuple[Cell, Cell]:
    ems = status.ems
    if ems.state is None:
        return NOT_REPORTED, None
    detail = [", ".join(ems.services), ems.reason]
    if ems.until:
        since = "Unconfirmed since" if ems.expired else "Until"
        detail.append(f"{since} {format_datetime(ems.until, status.facility.zone)}")
    expired = ColoredCell(f"{ems.label}, expired", "gray")
    word = expired if ems.expired else toned_unless_stale(ems.label, ems.tone, ems.unconfirmed)
    return word, "; ".join(filter(None, detail))


def _exceptions(status: HospitalStatus) -> Iterator[str]:
    if level := status.surge.active:
        yield f"Surge {level.name}"
    for words, _, moment, _ in notices(status):
        yield f"{words} {format_datetime(moment, status.facility.zone)}" if moment else words


def _beds(status: HospitalStatus, key: str) -> tuple[Cell, datetime | None]:
    free = free_beds_of(status, key)
    if free is None or free.figure.beds is None:
        counts = status.offer.types.get(TYPES[key]) if status.offer else None
        return ColoredCell(
            "Census stale", "gray"
        ) if counts and counts.stale else NOT_REPORTED, None
    figure = free.figure
    if free.disputed:
        return ColoredCell("Disputed", "gray"), figure.observed_at
    return was(figure.beds) if figure.stale else figure.beds, figure.observed_at


def _source(status: HospitalStatus, key: str) -> Cell:
    free = free_beds_of(status, key)
    return free.figure.label.capitalize() if free else None


def _left_out(status: HospitalStatus) -> Iterator[str]:
    for key in _BEDS:
        if (free := free_beds_of(status, key)) is None:
            continue
        if free.disputed:
            yield f"{BEDS[key]}: its {free.dispute}"
        if free.figure.uncounted:
            yield f"{BEDS[key]}: {count_noun(free.figure.uncounted, 'unit')} not counted"
        if free.figure.holds_note:
            yield free.figure.holds_note.capitalize()


class BoardFilters(serializers.Serializer[Any]):
    q = serializers.CharField(
        required=False, allow_blank=True, max_length=200, help_text="Words of a name, code or city."
    )
    show = serializers.ChoiceField(list(FILTERS), required=False)
