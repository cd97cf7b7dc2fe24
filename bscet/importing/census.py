"""Importing unit censuses from a table."""

from datetime import datetime
from typing import NamedTuple

from django.core.exceptions import ValidationError

from bscet.importing.names import name_normalizer
from bscet.models.plan import name_key
from bscet.queries import house_of, units_of
from bscet.rules.census import FIELDS
from bscet.services.census import CensusEntry, record_censuses
from facilities.access import Actor
from facilities.importing.columns import Parser, parse_count_cell
from facilities.importing.outcome import (
    ImportOutcome,
    Progress,
    all_or_nothing,
    no_progress,
    refuse_row,
    with_progress,
)
from facilities.models import Facility
from facilities.wording import count_noun, format_datetime
from sheets.cells import is_unknown
from sheets.dates import DateOrder, infer_date_order, parse_datetime
from sheets.headers import FileLayout
from sheets.problems import SheetError, quote, sample
from sheets.records import ParsedRow, RowReview
from sheets.table import Table

LAYOUT = FileLayout(
    required=("unit", "occupied"),
    optional=(*(name for name in FIELDS if name != "occupied"), "observed_at"),
    aliases={"unit": ("Unit name",), "occupied": ("Occupied beds",), "blocked": ("Blocked beds",)},
)
NAMED = 20


class _RowKey(NamedTuple):
    """The key that identifies a census. Rows with the same key are duplicates or conflicts."""

    unit: str
    observed_at: datetime | None


def import_census(
    *,
    actor: Actor,
    facility: Facility,
    table: Table,
    now: datetime,
    date_order: DateOrder | None = None,
    dry_run: bool = False,
    skip_invalid: bool = False,
    progress: Progress = no_progress,
) -> ImportOutcome:
    """Import a table of unit censuses. Raise SheetError if no row could be read."""
    names = {name_key(name): name for name in units_of(facility).values_list("name", flat=True)}
    if not names:
        raise SheetError(f"{facility} has no bed plan yet. Import its units first.")
    table = table.keeping(lambda label: name_key(label) in names)
    order = date_order or infer_date_order(table.column("observed_at"))
    dated = "observed_at" in table.headers
    normalize = name_normalizer(names.values())

    def find(text: str) -> str:
        if (key := name_key(normalize(text))) not in names:
            raise ValueError(f"The plan has no unit {quote(text)}.")
        return names[key]

    review: RowReview[_RowKey] = RowReview(table)
    outcome = ImportOutcome(len(table.rows), review.problems, [*table.notes])
    for record in with_progress(review, outcome.rows, progress):
        if not record.problems and all(is_unknown(record.text(name)) for name in FIELDS):
            outcome.empty += 1
        else:
            review.add(_read(record, facility, find, order, dated=dated), record)
    agreed = review.agreed(lambda slot: _name(slot, facility))
    # Oldest first, since blocked and additional beds carry over from one count to the next.
    slots = sorted(agreed, key=lambda slot: slot.observed_at or now)
    counts = [_counted(slot, agreed[slot]) for slot in slots]

    if not dated:
        when = format_datetime(now, facility.zone)
        outcome.notes.append(f"Taken as counted now, {when}: the file has no observed_at column.")
    with all_or_nothing(outcome, dry_run=dry_run, skip_invalid=skip_invalid):
        results = record_censuses(
            actor=actor, facility=facility, counts=counts, now=now, imported=True
        )
        for slot, census in zip(slots, results, strict=True):
            record = agreed[slot]
            if isinstance(census, ValidationError):
                refuse_row(review, record, census)
                continue
            outcome.repeated += len(record.repeats)
            if census is None:
                outcome.unchanged += 1
                continue
            patients = count_noun(census.occupied, "patient")
            outcome.count_added(record.number, f"{slot.unit}: {patients}")
            outcome.notes += [f"Check row {record.number}. {w['message']}" for w in census.warnings]
        units = house_of(facility, now).units
        if old := [unit.name for unit in units if unit.takes_census and not unit.fresh]:
            outcome.notes.append(f"Open, and still with no fresh census: {sample(old, NAMED)}.")
    return outcome


def _read(
    record: ParsedRow, facility: Facility, find: Parser, order: DateOrder, *, dated: bool
) -> _RowKey | None:
    unit = record.read("unit", find, required=True)
    for name in FIELDS:
        record.read(name, parse_count_cell, required=name == "occupied")
    # Among dated rows, one with no time must not pass for a fresh count.
    observed_at = record.read(
        "observed_at",
        lambda text: parse_datetime(text, order, facility.zone, on=None),
        required=dated,
    )
    return _RowKey(unit, observed_at) if unit and (observed_at or not dated) else None


def _name(slot: _RowKey, facility: Facility) -> str:
    when = f", {format_datetime(slot.observed_at, facility.zone)}" if slot.observed_at else ""
    return f"the unit {quote(slot.unit)}{when}"


def _counted(slot: _RowKey, record: ParsedRow) -> CensusEntry:
    values = {name: record.values[name] for name in FIELDS if name in record.values}
    return CensusEntry(slot.unit, values, slot.observed_at)
