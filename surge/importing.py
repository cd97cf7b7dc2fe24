"""Loading worksheet history from a table."""

from datetime import date, datetime, timedelta
from itertools import chain
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError

from facilities.access import Actor
from facilities.importing.codes import CodeBook, lies_in
from facilities.importing.columns import parse_count_cell
from facilities.importing.outcome import (
    BATCH,
    Outcome,
    Progress,
    all_or_nothing,
    checking,
    no_progress,
    refuse,
)
from facilities.models import Region
from facilities.roles import Permission
from facilities.schedule import AM, PM, Collection, Schedule
from facilities.wording import clock, counted
from sheets.dates import DateOrder, parse_date, parse_datetime, parse_moment, settle_order
from sheets.headers import Layout
from sheets.problems import SheetError, quote, sample
from sheets.records import Record, Review
from sheets.table import Table
from surge.models import Worksheet
from surge.rules.tables import Counts
from surge.rules.timing import EXTRA
from surge.services import Entry, record_worksheets
from surge.superseded import Superseded

LAYOUT = Layout(required=("facility", "date"), optional=("period", *Counts._fields, "observed_at"))
PERIOD_WORDS = {
    **dict.fromkeys(("am", "morning"), AM),
    **dict.fromkeys(("pm", "afternoon"), PM),
    **dict.fromkeys(("extra", "unscheduled"), EXTRA),
}
# A time stands for a collection only this near to it: 13:00 could be meant for either.
NEAR = timedelta(hours=1)


class _Slot(NamedTuple):
    """What makes two rows the same worksheet."""

    code: str
    date: date
    period: str
    observed_at: datetime | None  # of an unscheduled report only


def import_worksheets(
    *,
    actor: Actor,
    table: Table,
    now: datetime,
    region: Region | None = None,
    period: str | None = None,
    date_order: DateOrder | None = None,
    dry_run: bool = False,
    skip_invalid: bool = False,
    progress: Progress = no_progress,
) -> Outcome:
    """`period` is for rows that give none. Raises SheetError if no row could be read."""
    if not period and "period" not in table.headers:
        raise SheetError('The file has no column "period".', "period")
    if table.headers.keys().isdisjoint(Counts._fields):
        raise SheetError(f"The file has none of the counts {', '.join(Counts._fields)}.", "mapping")
    order = date_order or settle_order(chain(table.column("date"), table.column("observed_at")))
    book = CodeBook(actor.facilities(Permission.REPORT), region)

    review: Review[_Slot] = Review(table)
    outcome = Outcome(len(table.rows), review.problems, [*table.notes])
    for record in checking(review, outcome.rows, progress):
        review.add(_read(record, book, order, period), record)
    filled = []
    for record in review.agreed(lambda slot: _name(slot, book)).values():
        if record.values.keys().isdisjoint(Counts._fields):
            outcome.empty += 1 + len(record.repeats)
        else:
            filled.append((_entry(record), record))
    # Facilities in id order, as other writers lock them, and each one's days in turn.
    filled.sort(key=lambda pair: (pair[0].facility.pk, pair[0].date, pair[0].period))

    if region:
        named = {entry.facility for entry, _ in filled}
        if outside := sorted(each.code for each in named if not lies_in(each, region)):
            outcome.notes.append(f"Matched by exact code outside {region}: {sample(outside, 20)}.")
    with all_or_nothing(outcome, dry_run=dry_run, skip_invalid=skip_invalid):
        _store(actor, filled, review, outcome, progress, now)
    return outcome


def _read(record: Record, book: CodeBook, order: DateOrder, default: str | None) -> _Slot | None:
    for name in Counts._fields:
        record.read(name, parse_count_cell)
    facility = record.read("facility", book.require, required=True)
    # The rest of an unknown facility's row is still checked, so that one run finds every fault.
    schedule = facility.schedule if facility else Schedule(ZoneInfo("UTC"))
    code, zone = facility.code if facility else record.text("facility"), schedule.zone
    day = record.read("date", lambda text: parse_date(text, order, zone), required=True)
    if day is None:
        return None
    observed_at = record.read("observed_at", lambda text: parse_datetime(text, order, zone, on=day))
    period = record.read(
        "period", lambda text: _parse_period(text, order, schedule, day), required=not default
    )
    if default and "period" not in record.values:
        period = record.values["period"] = default
    if period is None or not code:
        return None
    if period != EXTRA:
        return _Slot(code, day, period, None)
    if "observed_at" not in record.values:
        record.refuse("period", "An unscheduled report needs its time, in observed_at.")
    return _Slot(code, day, period, observed_at) if observed_at else None


def _parse_period(text: str, order: DateOrder, schedule: Schedule, day: date) -> str:
    if word := PERIOD_WORDS.get(text.lower().replace(".", "")):
        return word
    if parse_moment(text, order).time is not None:
        moment = parse_datetime(text, order, schedule.zone, on=day)
        for period in (AM, PM):
            if abs(moment - schedule.due_at(Collection(schedule.today(moment), period))) <= NEAR:
                return period
    times = f"{schedule.am_time:%H:%M} or {schedule.pm_time:%H:%M}"
    raise ValueError(f"Use am, pm, or a time within an hour of {times}.")


def _name(slot: _Slot, book: CodeBook) -> str:
    facility = book.known(slot.code)
    who = f"{facility} ({facility.code})" if facility else f"facility {quote(slot.code)}"
    if slot.observed_at and facility:
        return f"{who} on {slot.date} at {clock(slot.observed_at, facility.zone)}"
    return f"{who} on {slot.date} {slot.period.upper()}"


def _store(
    actor: Actor,
    filled: list[tuple[Entry, Record]],
    review: Review[_Slot],
    outcome: Outcome,
    progress: Progress,
    now: datetime,
) -> None:
    incomplete = unlikely = 0
    overruling: list[Worksheet] = []
    for start in range(0, len(filled), BATCH):
        progress("Saving", start, len(filled))
        batch = filled[start : start + BATCH]
        entries = [entry for entry, _ in batch]
        results = record_worksheets(actor=actor, entries=entries, now=now, imported=True)
        overruling += _overruling([each for each in results if isinstance(each, Worksheet)])
        for (_, record), worksheet in zip(batch, results, strict=True):
            if isinstance(worksheet, ValidationError):
                refuse(review, record, worksheet)
                continue
            outcome.repeated += len(record.repeats)
            if worksheet is None:
                outcome.unchanged += 1
                continue
            if worksheet.corrects_id:
                outcome.changed += 1
            else:
                outcome.added += 1
            incomplete += None in worksheet.counts
            unlikely += bool(worksheet.warnings)
    progress("Saving", len(filled), len(filled))
    if overruling:
        outcome.notes.append(
            f"Replacing figures that a person reported: {counted(len(overruling), 'worksheet')}."
        )
        outcome.notes += [f"  {w.facility} ({w.facility.code}), {w}" for w in overruling]
    if incomplete:
        outcome.notes.append(
            f"Incomplete, so with no overall color: {counted(incomplete, 'worksheet')}."
        )
    if unlikely:
        outcome.notes.append(
            f"With a warning of unlikely counts: {counted(unlikely, 'worksheet')}."
        )


def _overruling(stored: list[Worksheet]) -> list[Worksheet]:
    corrections = [worksheet for worksheet in stored if worksheet.corrects_id]
    earlier = Superseded({w.facility_id for w in corrections}, {w.date for w in corrections})
    return [worksheet for worksheet in corrections if earlier.overrules_a_person(worksheet)]


def _entry(record: Record) -> Entry:
    values = record.values
    counts = Counts._make(map(values.get, Counts._fields))
    return Entry(
        values["facility"], values["period"], counts, values["date"], values.get("observed_at")
    )
