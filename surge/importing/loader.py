"""Loading imported worksheets: a read-only check, then writes in batches that let others in."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import Error, transaction
from django.utils import timezone

from facilities.access import Actor
from facilities.db.pacing import WritePacer
from facilities.db.queueing import queue_on_commit
from facilities.importing.outcome import ImportOutcome, Progress, refuse_row
from facilities.models import Facility
from facilities.wording import count_noun
from sheets.records import ParsedRow, RowReview
from surge.drafting import NOTHING, Result, WorksheetDrafts, WorksheetEntry
from surge.importing.tally import ImportTally, Made
from surge.models import RunningImport
from surge.rules.tables import Counts
from surge.services import record_worksheets
from surge.timeline import LOOK_BACK

BATCH = 1000
# A batch reads all that its facilities have on and between its dates, so scattered rows need
# smaller batches.
FACILITY_DAYS = 4000
LEASE = timedelta(minutes=2)


class _Row(NamedTuple):
    record: ParsedRow
    replaces: int | None = None

    @property
    def entry(self) -> WorksheetEntry:
        values = self.record.values
        counts = Counts._make(map(values.get, Counts._fields))
        day, observed_at = values["date"], values.get("observed_at")
        return WorksheetEntry(
            values["facility"], values["period"], counts, day, observed_at, self.replaces
        )


@dataclass
class WorksheetLoader:
    actor: Actor
    review: RowReview[Any]
    outcome: ImportOutcome
    progress: Progress
    now: datetime

    def run(self, records: Sequence[ParsedRow], *, dry_run: bool, skip_invalid: bool) -> None:
        tally, wanted = self._check([_Row(record) for record in sorted(records, key=_order)])
        tally.write_into(self.outcome)
        self.outcome.judge(skip_invalid=skip_invalid)
        if wanted and self.outcome.acceptable and not dry_run:
            tally = self._store(wanted)
            tally.write_into(self.outcome)
        self.outcome.notes += tally.notes()

    def _check(self, rows: Sequence[_Row]) -> tuple[ImportTally, list[_Row]]:
        """Return a tally of what would be stored, and the rows to store. Nothing is written."""
        tally, wanted, done = ImportTally(), [], 0
        self.outcome.repeated += sum(len(row.record.repeats) for row in rows)
        # Nothing is stored yet, so a row sees the one before it only within a batch.
        for batch in _batches(rows, whole_facilities=True):
            self.progress("Comparing", done, len(rows))
            entries = [row.entry for row in batch]
            facilities = {entry.facility.pk: entry.facility for entry in entries}
            drafts = WorksheetDrafts(self.actor, entries, facilities, self.now, imported=True)
            made = self._sort_out(batch, drafts.results)
            tally.count(made)
            replaces = {number: worksheet.corrects_id or NOTHING for number, worksheet in made}
            wanted += [_Row(r, replaces[r.number]) for r, _ in batch if r.number in replaces]
            done += len(batch)
        self.progress("Comparing", done, len(rows))
        return tally, wanted

    def _store(self, rows: Sequence[_Row]) -> ImportTally:
        tally, pace, done = ImportTally(), WritePacer(), 0
        try:
            with _import_lease() as running:
                for batch in _batches(rows, whole_facilities=False):
                    self.progress("Saving", done, len(rows))
                    entries = [row.entry for row in batch]
                    pace.give_way()
                    with transaction.atomic():
                        results = record_worksheets(
                            actor=self.actor, entries=entries, now=self.now, imported=True
                        )
                        running.expires_at = timezone.now() + LEASE
                        running.save()
                    tally.count(self._sort_out(batch, results))
                    done += len(batch)
        except BaseException as error:
            # At least, because an interrupt can fall between a commit and its tally.
            error.add_note(
                f"The import stopped after storing at least {tally.added + tally.changed:,} of "
                f"{count_noun(len(rows), 'worksheet')}. Load the same file again to store the rest."
            )
            raise
        self.progress("Saving", done, len(rows))
        return tally

    def _sort_out(self, batch: Sequence[_Row], results: Sequence[Result]) -> list[Made]:
        """Count the rows that are refused or change nothing, and return the rest."""
        made = []
        for (record, _), result in zip(batch, results, strict=True):
            if isinstance(result, ValidationError):
                refuse_row(self.review, record, result)
                self.outcome.repeated -= len(record.repeats)
            elif result is None:
                self.outcome.unchanged += 1
            else:
                made.append((record.number, result))
        return made


def _order(record: ParsedRow) -> tuple[int, date, str]:
    return record.values["facility"].pk, record.values["date"], record.values["period"]


def _batches(rows: Sequence[_Row], *, whole_facilities: bool) -> Iterator[list[_Row]]:
    batch: list[_Row] = []
    facility: Facility | None = None
    facilities, first, last = 0, date.max, date.min
    for row in rows:
        day, is_next = row.record.values["date"], row.record.values["facility"] is not facility
        facility, facilities = row.record.values["facility"], facilities + is_next
        first, last = min(first, day), max(last, day)
        days = (last - first + LOOK_BACK).days
        is_full = len(batch) >= BATCH or facilities * days > FACILITY_DAYS
        if is_full and (is_next or not whole_facilities):
            yield batch
            batch, facilities, first, last = [], 1, day, day
        batch.append(row)
    if batch:
        yield batch


@contextmanager
def _import_lease() -> Iterator[RunningImport]:
    """Yield an unsaved `RunningImport` lease, which each batch saves.

    On exit, delete it and queue the tasks that consume the journal.
    """
    running = RunningImport()
    try:
        yield running
    finally:
        # A database that has gone away must not hide why the import stopped. The lease runs out.
        with suppress(Error), transaction.atomic():
            RunningImport.objects.filter(pk=running.pk).delete()
            RunningImport.objects.filter(expires_at__lt=timezone.now()).delete()
            for task in settings.JOURNAL_FOLLOWERS:
                queue_on_commit(task)
