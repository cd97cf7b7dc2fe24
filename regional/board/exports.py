"""The board as it stands. A stale figure becomes text, so that it is never added up as current."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from rest_framework import serializers

from facilities.models import Region
from facilities.queries import on_board
from facilities.web.download_filters import Asked
from facilities.wording import age, counted, day_and_clock
from hospital.free_beds import free_of
from hospital.history_sheets import local, toned
from hospital.notices import notices
from hospital.prefill import TYPES
from hospital.status import HospitalStatus, statuses
from regional.board import summary as boards
from regional.board.summary import FILTERS
from sheets.writing import Cell, Column, Filled, Sheet
from statewide.rules.terms import BEDS
from statewide.wording import usual
from surge.rules.scoring import Reading, State
from surge.rules.tables import COMPONENTS

NOT_REPORTED = Filled("Not reported", "gray")
_BEDS = ("beds_adult_icu", "beds_medsurg")
_ANSWERS = ("overdue", "ambulances", "indicator", "ed_impact", "status", *_BEDS)
_UNSCORED = {State.UNKNOWN: "Unknown", State.NOT_APPLICABLE: "No such unit"}


def _aged(key: str, label: str) -> tuple[Column, Column]:
    return Column(f"{key}_age", 16, label=f"{label} age"), Column(f"{key}_at", csv_only=True)


COLUMNS = (
    Column("name", 30, label="Hospital"),
    Column("overdue", 24, label="Overdue"),
    Column("ambulances", 23, label="Ambulances"),
    Column("ambulances_detail", 40, label="Diversion or closure"),
    *_aged("ambulances", "Ambulances"),
    Column("indicator", 14, label="Indicator"),
    Column("value", 10, "0.00", label="Value"),
    *_aged("worksheet", "Worksheet"),
    Column("ed_impact", 15, label="ED impact"),
    *_aged("ed_impact", "ED impact"),
    Column("status", 36, label="Status"),
    *_aged("status", "Status"),
    *(
        column
        for key in _BEDS
        for column in (Column(key, 14, label=f"{BEDS[key]} beds"), *_aged(key, f"{BEDS[key]} beds"))
    ),
    Column("beds_note", 30, label="Beds left out"),
    *(
        column
        for each in COMPONENTS
        for column in (
            Column(f"{each.key}_percent", 12, "0.0", label=f"{each.label} %"),
            Column(f"{each.key}_color", 14, label=f"{each.label} color"),
        )
    ),
    Column("code", 10, "@", label="Code"),
    Column("region", 20, label="Region"),
    Column("as_of", csv_only=True),
    *(Column(f"{key}_source", 14, label=f"{BEDS[key]} beds source") for key in _BEDS),
)


def board(asked: Asked) -> list[Sheet]:
    region, now = asked.place, asked.now
    assert isinstance(region, Region)
    found = statuses(on_board(asked.actor, region), now)
    shown = boards.worst_first(boards.select(found, search=asked.q, show=asked.show))
    filters = [boards.FILTERS[asked.show].label] if asked.show else []
    filters += [f"Search for “{asked.q}”"] if asked.q else []
    extent = f"{len(shown):,} of {counted(len(found), 'hospital')}, the worst first"
    about = [
        f"{region} board, as of {day_and_clock(now, region.zone)}",
        f"{'. '.join([extent, *filters])}. “Was” marks a stale figure. Ages are as of that time.",
    ]
    rows = (row_of(status, now, now.astimezone(region.zone)) for status in shown)
    return [Sheet("Board", COLUMNS, rows, about, frozen_columns=1)]


def row_of(status: HospitalStatus, now: datetime, as_of: datetime) -> list[Cell]:
    facility, sheet, impact = status.facility, status.worksheet, status.ed.impact

    if status.error:
        known: dict[str, Cell] = dict.fromkeys(_ANSWERS, Filled(status.ems.label, "gray"))
        known |= {"name": facility.name, "code": facility.code, "region": facility.region.name}
        return [(known | {"as_of": as_of}).get(column.header) for column in COLUMNS]

    def aged(moment: datetime | None) -> tuple[Cell, Cell]:
        return age(moment, now) if moment else None, local(moment, facility.zone)

    row: list[Cell] = [facility.name]
    row += [Filled(f"Overdue: {status.overdue_names}", "gray") if status.overdue else "No"]
    row += [*_ambulances(status), *aged(status.ems.observed_at)]
    row += [*_indicator(status), *aged(sheet.report.observed_at if sheet.report else None)]
    if impact:
        word = _word(impact.category.short, impact.category.color, status.ed.stale)
        row += [word, *aged(impact.observed_at)]
    else:
        row += [NOT_REPORTED, None, None]
    row += ["; ".join(_statuses(status)), *aged(status.standing.confirmed_at)]
    for key in _BEDS:
        beds, observed_at = _beds(status, key)
        row += [beds, *aged(observed_at)]
    row += ["; ".join(_left_out(status))]
    if sheet.report:
        row += [
            cell for each in sheet.report.score.readings for cell in _reading(each, sheet.stale)
        ]
    else:
        row += [None, NOT_REPORTED] * len(COMPONENTS)
    return [
        *row,
        facility.code,
        facility.region.name,
        as_of,
        *(_source(status, key) for key in _BEDS),
    ]


def _was(value: object) -> Filled:
    return Filled(f"Was {value}".capitalize(), "gray")


def _word(word: str, tone: str, stale: bool) -> Filled:
    return _was(word) if stale else toned(word.capitalize(), tone)


def _ambulances(status: HospitalStatus) -> tuple[Cell, Cell]:
    ems = status.ems
    if ems.state is None:
        return NOT_REPORTED, None
    detail = [", ".join(ems.services), ems.reason]
    if ems.until:
        since = "Unconfirmed since" if ems.expired else "Until"
        detail.append(f"{since} {day_and_clock(ems.until, status.facility.zone)}")
    expired = Filled(f"{ems.label}, expired", "gray")
    word = expired if ems.expired else _word(ems.label, ems.tone, ems.unconfirmed)
    return word, "; ".join(filter(None, detail))


def _indicator(status: HospitalStatus) -> tuple[Cell, Cell]:
    report, stale = status.worksheet.report, status.worksheet.stale
    if report is None:
        return NOT_REPORTED, None
    if (found := report.score.indicator) is None:
        return _was("incomplete") if stale else Filled("Incomplete", "gray"), None
    return _word(found.color, found.color, stale), _was(found.value) if stale else found.value


def _reading(reading: Reading, stale: bool) -> tuple[Cell, Cell]:
    if reading.color is None:
        return None, _UNSCORED[reading.state]
    percent = "No beds" if reading.percent is None else reading.percent
    return _was(percent) if stale else percent, _word(reading.color, reading.color, stale)


def _statuses(status: HospitalStatus) -> Iterator[str]:
    yield from filter(None, usual(status.standing))
    if level := status.surge.active:
        yield f"Surge {level.name}"
    for words, _, moment, _ in notices(status):
        yield f"{words} {day_and_clock(moment, status.facility.zone)}" if moment else words


def _beds(status: HospitalStatus, key: str) -> tuple[Cell, datetime | None]:
    free = free_of(status, key)
    if free is None or free.figure.beds is None:
        counts = status.offer.types.get(TYPES[key]) if status.offer else None
        return Filled("Census stale", "gray") if counts and counts.stale else NOT_REPORTED, None
    figure = free.figure
    if free.disputed:
        return Filled("Disputed", "gray"), figure.observed_at
    return _was(figure.beds) if figure.stale else figure.beds, figure.observed_at


def _source(status: HospitalStatus, key: str) -> Cell:
    free = free_of(status, key)
    return free.figure.label.capitalize() if free else None


def _left_out(status: HospitalStatus) -> Iterator[str]:
    for key in _BEDS:
        if (free := free_of(status, key)) is None:
            continue
        if free.disputed:
            yield f"{BEDS[key]}: its {free.dispute}"
        if free.figure.uncounted:
            yield f"{BEDS[key]}: {counted(free.figure.uncounted, 'unit')} not counted"
        if free.figure.holds_note:
            yield free.figure.holds_note.capitalize()


class BoardFilters(serializers.Serializer[Any]):
    q = serializers.CharField(
        required=False, allow_blank=True, max_length=200, help_text="Words of a name, code or city."
    )
    show = serializers.ChoiceField(list(FILTERS), required=False)
