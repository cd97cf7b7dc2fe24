"""Recording worksheets. The form, the API and files all come through here."""

from collections.abc import Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from facilities import corrections, journal
from facilities.access import Actor
from facilities.db import locks
from facilities.db.bulk_insert import bulk_insert, update_by_pk, upsert
from facilities.models import JournalEntry
from facilities.reporting import outranks
from surge.alerting import announce_indicators
from surge.drafting import Result, WorksheetDrafts, WorksheetEntry
from surge.misdated import mark_misdated
from surge.models import Worksheet
from surge.timeline import Timeline

__all__ = ["WorksheetEntry", "record_worksheet", "record_worksheets"]


def record_worksheet(*, actor: Actor, entry: WorksheetEntry, now: datetime) -> Worksheet:
    [outcome] = record_worksheets(actor=actor, entries=[entry], now=now)
    if isinstance(outcome, ValidationError):
        raise outcome
    assert outcome is not None
    outcome.reported_by = actor.person  # saves a query when it is displayed
    return outcome


@transaction.atomic
def record_worksheets(
    *, actor: Actor, entries: Sequence[WorksheetEntry], now: datetime, imported: bool = False
) -> list[Result]:
    """Store each valid entry, and return a worksheet, an error or None for each.

    A facility's collection may appear only once. An `imported` entry keeps the stored value for
    each blank, gives None if it would change nothing or undo a correction, and is allowed for an
    inactive facility.
    """
    facilities = locks.lock_facilities(entry.facility.pk for entry in entries)
    drafts = WorksheetDrafts(actor, entries, facilities, now, imported=imported)
    if ahead := [pk for pk, timeline in drafts.timelines.items() if _is_ahead(timeline, now)]:
        mark_misdated(ahead, max(now, timezone.now()))
        drafts = WorksheetDrafts(actor, entries, facilities, now, imported=imported)
    worksheets = [result for result in drafts.results if isinstance(result, Worksheet)]
    timelines = [drafts.timelines[pk] for pk in {each.facility_id for each in worksheets}]
    _store(worksheets, timelines)
    journal.write(*(_journal_entry(actor, worksheet, imported, now) for worksheet in worksheets))
    if not imported:
        newest = [timeline.current_state().worksheet for timeline in timelines]
        announce_indicators(actor, [w for w in newest if w in worksheets], now)
    corrected = [worksheet for worksheet in worksheets if worksheet.is_correction]
    corrections.pass_on(actor=actor, corrections=corrected, now=now, imported=imported)
    return drafts.results


def _is_ahead(timeline: Timeline, now: datetime) -> bool:
    newest = timeline.newest
    return bool(newest and newest.observed_at > now and not outranks(newest.observed_at, now, now))


def _store(worksheets: list[Worksheet], timelines: list[Timeline]) -> None:
    replaced = [worksheet.corrects_id for worksheet in worksheets if worksheet.corrects_id]
    update_by_pk(Worksheet, replaced, superseded=True)
    bulk_insert(worksheets)
    upsert([timeline.current_state() for timeline in timelines], unique=["facility"])


def _journal_entry(
    actor: Actor, worksheet: Worksheet, imported: bool, now: datetime
) -> JournalEntry:
    corrected = worksheet.corrects_id is not None
    verb = "Corrected" if corrected else "Imported" if imported else "Reported"
    return journal.build_entry(
        actor=actor,
        place=worksheet.facility,
        action="worksheet.corrected" if corrected else "worksheet.reported",
        summary=f"{verb} the {worksheet}",
        data={
            "id": worksheet.pk,
            "date": worksheet.date,
            "period": worksheet.period,
            "imported": imported,
        },
        now=now,
    )
