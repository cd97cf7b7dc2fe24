"""Entering the scripted worksheets, and with each recent one the rest of its check-in."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from facilities.access import Actor
from facilities.models import JournalEntry
from facilities.roles import REPORTER
from facilities.schedule import Collection
from surge.drafting import WorksheetEntry
from surge.models import CurrentWorksheet, Worksheet
from surge.rules.timing import EXTRA
from surge.services import record_worksheet, record_worksheets
from surgeboard.demo import check_ins
from surgeboard.demo.hospitals import HOME
from surgeboard.demo.stage import Stage
from surgeboard.demo.worksheet_script import script


class Report(NamedTuple):
    at: datetime
    by: Actor
    entry: WorksheetEntry
    collection: Collection
    late: bool
    follow_up: bool  # a correction, or an unscheduled report


def catch_up(stage: Stage, now: datetime) -> None:
    """Enter all that the hospitals would have reported since their last report."""
    waves: dict[tuple[Collection, bool, bool], list[Report]] = defaultdict(list)
    for report in sorted(_unreported(stage, now), key=attrgetter("at")):
        waves[report.collection, report.follow_up, report.late].append(report)
    for (collection, follow_up, _), reports in sorted(waves.items()):
        if follow_up or collection.date >= stage.started_on:
            for report in reports:
                record_worksheet(actor=report.by, entry=report.entry, now=report.at)
        else:
            _enter_together(reports)
        if not follow_up:
            for report in reports:
                check_ins.complete(stage, report.by, report.entry, collection, report.at)


def _unreported(stage: Stage, now: datetime) -> Iterator[Report]:
    last = {each.facility_id: each.last_collection for each in CurrentWorksheet.objects.all()}
    for hospital, facility in stage.hospitals():
        schedule, reported = facility.schedule, last.get(facility.pk)
        collection = reported.next if reported else schedule.current(stage.region.created_at)
        # The current collection of the nurse's hospital is left for the visitor.
        until = schedule.current(now).previous if hospital == HOME else schedule.current(now)
        while collection <= until:
            by = stage.on_duty(facility, REPORTER, collection)
            for at, period, counts, correction in script(
                hospital, collection, schedule, stage.started_on
            ):
                if at <= now:
                    day = None if period == EXTRA else collection.date
                    yield Report(
                        at,
                        by,
                        WorksheetEntry(facility, period, counts, day),
                        collection,
                        late=at >= schedule.overdue_at(collection),
                        follow_up=correction or period == EXTRA,
                    )
            collection = collection.next


def _enter_together(reports: Sequence[Report]) -> None:
    """Record a wave in one call, then give each record its own time and reporter.

    A call for each of the history's 3,000 reports would add 20 seconds to the demo's start.
    """
    outcomes = record_worksheets(
        actor=Actor.system(), entries=[report.entry for report in reports], now=reports[-1].at
    )
    entry_ids = list(JournalEntry.objects.order_by("-id").values_list("id")[: len(reports)])
    for report, worksheet, (entry_id,) in zip(reports, outcomes, reversed(entry_ids), strict=True):
        assert isinstance(worksheet, Worksheet), worksheet
        Worksheet.objects.filter(pk=worksheet.pk).update(
            observed_at=min(worksheet.observed_at, report.at),
            reported_at=report.at,
            reported_by=report.by.person,
        )
        JournalEntry.objects.filter(pk=entry_id).update(
            at=report.at, person=report.by.person, via=report.by.via
        )
