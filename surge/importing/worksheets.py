"""Loading worksheet history from a table."""

from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple
from zoneinfo import ZoneInfo

from facilities.access import Actor
from facilities.importing.codes import CodeLookup, is_in_region
from facilities.importing.columns import parse_count_cell
from facilities.importing.outcome import ImportOutcome, Progress, no_progress, with_progress
from facilities.models import Facility, Region
from facilities.roles import Permission
from facilities.schedule import AM, PM, Collection, Schedule
from facilities.wording import format_date, format_time
from sheets.dates import (
    MIDNIGHTS,
    DateOrder,
    Midnight,
    could_be_plain_dates,
    infer_date_order,
    parse_date,
    parse_datetime,
    parse_moment,
)
from sheets.headers import FileLayout
from sheets.problems import SheetError, quote, sample
from sheets.records import ParsedRow, RowReview
from sheets.table import Table
from surge.importing.header_aliases import ALIASES, SOURCES
from surge.importing.loader import WorksheetLoader
from surge.rules.tables import Counts
from surge.rules.timing import EXTRA

LAYOUT = FileLayout(
    required=("facility", "date"),
    optional=("period", *Counts._fields, "observed_at"),
    aliases=ALIASES,
    sources=SOURCES,
    names=("facility",),
)
PERIOD_WORDS = {
    **dict.fromkeys(("am", "morning"), AM),
    **dict.fromkeys(("pm", "afternoon"), PM),
    **dict.fromkeys(("extra", "unscheduled"), EXTRA),
}
# A time stands for a collection only this near to it: 13:00 could be meant for either.
NEAR = timedelta(hours=1)


class _RowKey(NamedTuple):
    """The key that identifies a worksheet. Rows with the same key are duplicates or conflicts."""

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
    midnight: Midnight | None = None,
) -> ImportOutcome:
    """Import worksheet history from a table.

    Raise SheetError if no row could be read. `period` is the default for rows that give none.
    `midnight` says whether a timestamp at 00:00 with an offset is a plain date or a moment.

    It commits in batches, so call it outside a transaction. An exception that interrupts the
    storing is raised with a note of how far it got.
    """
    if not period and "period" not in table.headers:
        raise SheetError('The file has no column "period".', "period")
    if table.headers.keys().isdisjoint(Counts._fields):
        raise SheetError(f"The file has none of the counts {', '.join(Counts._fields)}.", "mapping")
    codes = CodeLookup(actor.facilities(Permission.REPORT), region)
    table = table.keeping(codes.known)
    order = date_order or infer_date_order(chain(table.column("date"), table.column("observed_at")))
    # A column that also gives the time of the counts holds moments.
    gives_times = table.headers["date"] in map(table.headers.get, ("observed_at", "period"))
    if not (midnight or gives_times) and could_be_plain_dates(table.column("date"), order):
        _reject_ambiguous_dates(table, codes, order)

    review: RowReview[_RowKey] = RowReview(table)
    outcome = ImportOutcome(len(table.rows), review.problems, [*table.notes])
    reader = _Reader(codes, order, period, midnight or "moment")
    for record in with_progress(review, outcome.rows, progress):
        review.add(reader.read(record), record)
    filled = []
    for record in review.agreed(lambda slot: _name(slot, codes)).values():
        if record.values.keys().isdisjoint(Counts._fields):
            outcome.empty += 1 + len(record.repeats)
        else:
            filled.append(record)

    if region:
        named = {record.values["facility"] for record in filled}
        if outside := sorted(each.code for each in named if not is_in_region(each, region)):
            outcome.notes.append(f"Matched by exact code outside {region}: {sample(outside, 20)}.")
    load = WorksheetLoader(actor, review, outcome, progress, now)
    load.run(filled, dry_run=dry_run, skip_invalid=skip_invalid)
    return outcome


def _reject_ambiguous_dates(table: Table, codes: CodeLookup, order: DateOrder) -> None:
    """Raise SheetError if a row's day depends on whether its timestamp is a date or a moment."""
    for code, text in dict.fromkeys(zip(*map(table.column, ("facility", "date")), strict=True)):
        with suppress(ValueError):  # reported later, as an error in that row
            facility = codes.require(code)
            plain, local = (parse_date(text, order, facility.zone, each) for each in MIDNIGHTS)
            if plain != local:
                raise SheetError(
                    f"Every date is stamped at midnight. {quote(text)} could be a plain date, "
                    f"{format_date(plain)}, or a moment, which is on {format_date(local)} at "
                    f"{facility}.",
                    "midnight",
                )


class _Reader:
    def __init__(
        self, codes: CodeLookup, order: DateOrder, default_period: str | None, midnight: Midnight
    ) -> None:
        self._order, self._default, self._midnight = order, default_period, midnight
        # Most cells repeat, so each is worked out once.
        self._count = cache(parse_count_cell)
        self._facility = cache(codes.require)
        self._schedule = cache(_schedule_of)
        self._period = lru_cache(maxsize=20_000)(_parse_period)

    def read(self, record: ParsedRow) -> _RowKey | None:
        order, default = self._order, self._default
        for name in Counts._fields:
            record.read(name, self._count)
        facility = record.read("facility", self._facility, required=True)
        schedule = self._schedule(facility)
        code, zone = facility.code if facility else record.text("facility"), schedule.zone
        day = record.read(
            "date", lambda text: parse_date(text, order, zone, self._midnight), required=True
        )
        if day is None:
            return None
        observed_at = record.read(
            "observed_at", lambda text: parse_datetime(text, order, zone, on=day)
        )
        period = record.read(
            "period", lambda text: self._period(text, order, schedule, day), required=not default
        )
        if default and "period" not in record.values:
            period = record.values["period"] = default
        if period is None or not code:
            return None
        if period != EXTRA:
            return _RowKey(code, day, period, None)
        if "observed_at" not in record.values:
            record.refuse("period", "An unscheduled report needs its time, in observed_at.")
        return _RowKey(code, day, period, observed_at) if observed_at else None


def _schedule_of(facility: Facility | None) -> Schedule:
    # The rest of an unknown facility's row is still checked, so that one run finds every fault.
    return facility.schedule if facility else Schedule(ZoneInfo("UTC"))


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


def _name(slot: _RowKey, codes: CodeLookup) -> str:
    facility = codes.known(slot.code)
    who = f"{facility} ({facility.code})" if facility else f"facility {quote(slot.code)}"
    if slot.observed_at and facility:
        return f"{who} on {slot.date} at {format_time(slot.observed_at, facility.zone)}"
    return f"{who} on {slot.date} {slot.period.upper()}"
