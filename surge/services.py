"""Recording worksheets. The form, the API and files all come through here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from facilities import journal
from facilities.access import Actor
from facilities.counts import MAX_COUNT
from facilities.models import Facility, JournalEntry
from facilities.roles import Permission
from surge.announcing import announce_indicators
from surge.models import CurrentWorksheet, Worksheet
from surge.rules.doubts import doubts
from surge.rules.tables import CAPACITIES, Counts
from surge.rules.timing import Timing, TimingError, settle
from surge.superseded import Superseded, adds_nothing
from surge.timeline import Timeline, load_timelines


@dataclass(frozen=True)
class Entry:
    facility: Facility
    period: str
    counts: Counts
    date: "date | None" = None  # quoted, because the field hides the type
    observed_at: datetime | None = None


def record_worksheet(*, actor: Actor, entry: Entry, now: datetime) -> Worksheet:
    [outcome] = record_worksheets(actor=actor, entries=[entry], now=now)
    if isinstance(outcome, ValidationError):
        raise outcome
    assert outcome is not None
    return outcome


@transaction.atomic
def record_worksheets(
    *, actor: Actor, entries: Sequence[Entry], now: datetime, imported: bool = False
) -> list[Worksheet | ValidationError | None]:
    """Store each valid entry, and return what became of each. A collection may appear once.

    An `imported` entry keeps the stored value for each blank, and gives None if it would change
    nothing or undo a correction. It may be history of a facility that is no longer active.
    """
    facilities = journal.lock(entry.facility.pk for entry in entries)
    for facility in facilities.values():
        actor.require(Permission.REPORT, facility)
    # The caller's copy may date from before a change of schedule or time zone.
    entries = [replace(entry, facility=facilities[entry.facility.pk]) for entry in entries]

    outcomes: list[Worksheet | ValidationError | None] = [None] * len(entries)
    timings: dict[int, Timing] = {}
    for index, entry in enumerate(entries):
        if not (entry.facility.active or imported):
            outcomes[index] = ValidationError(f"{entry.facility} is inactive, so it cannot report.")
            continue
        try:
            timings[index] = timing_of(entry, now)
        except ValidationError as error:
            outcomes[index] = error

    dates = [timing.date for timing in timings.values()]
    timelines = load_timelines(facilities, dates)
    earlier = Superseded(facilities, dates) if imported else None
    for index in sorted(timings, key=timings.__getitem__):
        entry = entries[index]
        timeline = timelines[entry.facility.pk]
        try:
            outcomes[index] = _draft(actor, entry, timings[index], timeline, now, earlier)
        except ValidationError as error:
            outcomes[index] = error

    worksheets = [outcome for outcome in outcomes if isinstance(outcome, Worksheet)]
    reported = {worksheet.facility_id for worksheet in worksheets}
    _store(worksheets, [timelines[pk] for pk in reported])
    journal.write(*(_journal_entry(actor, worksheet, imported, now) for worksheet in worksheets))
    if not imported:
        newest = [timelines[pk].current_state().worksheet for pk in reported]
        announce_indicators(actor, [w for w in newest if w in worksheets], now)
    return outcomes


def timing_of(entry: Entry, now: datetime) -> Timing:
    try:
        return settle(
            entry.facility.schedule,
            period=entry.period,
            day=entry.date,
            observed_at=entry.observed_at,
            now=now,
        )
    except TimingError as error:
        raise ValidationError({error.field: str(error)}) from error


def check_capacities(counts: Counts) -> None:
    if all(counts.get(name) == 0 for name in CAPACITIES):
        raise ValidationError({"ed_spaces": "All three capacities are zero. One must have beds."})


def _check_range(counts: Counts) -> None:
    for name, count in zip(Counts._fields, counts, strict=True):
        if count is not None and not 0 <= count <= MAX_COUNT:
            raise ValidationError({name: f"Enter a whole number from 0 to {MAX_COUNT:,}."})


def _draft(
    actor: Actor,
    entry: Entry,
    timing: Timing,
    timeline: Timeline,
    now: datetime,
    earlier: Superseded | None,
) -> Worksheet | None:
    imported = earlier is not None
    counts, observed_at = entry.counts, timing.observed_at
    _check_range(counts)
    replaced = timeline.standing_for(timing, entry.period, match_unscheduled=imported)
    if replaced:
        if replaced.pk is None:
            raise ValidationError({"period": f"The {replaced} is given twice."})
        # A correction mends counts that were taken earlier. It does not make them newer.
        observed_at = entry.observed_at or replaced.observed_at
        if earlier is not None:
            row = (replaced, counts, entry.observed_at)
            if adds_nothing(*row) or earlier.already_corrected(*row):
                return None
            counts = counts.over(replaced.counts)
    check_capacities(counts)
    worksheet = Worksheet(
        facility=entry.facility,
        date=timing.date,
        period=entry.period,
        **counts._asdict(),
        warnings=doubts(counts, timeline.counts_before(observed_at, apart_from=replaced)),
        observed_at=observed_at,
        reported_at=now,
        reported_by=actor.person,
        corrects=replaced,
    )
    if replaced:
        worksheet.on_time = replaced.on_time
    elif collection := worksheet.collection:
        on_time = now < entry.facility.schedule.overdue_at(collection)
        worksheet.on_time = None if imported and not on_time else on_time
    timeline.add(worksheet)
    return worksheet


def _store(worksheets: list[Worksheet], timelines: list[Timeline]) -> None:
    replaced = [worksheet.corrects_id for worksheet in worksheets if worksheet.corrects_id]
    for start in range(0, len(replaced), journal.BATCH):
        Worksheet.objects.filter(pk__in=replaced[start : start + journal.BATCH]).update(
            superseded=True
        )
    Worksheet.objects.bulk_create(worksheets, batch_size=journal.BATCH)
    CurrentWorksheet.objects.bulk_create(
        [timeline.current_state() for timeline in timelines],
        update_conflicts=True,
        unique_fields=["facility"],
        update_fields=["worksheet", "first_date", "last_date", "last_period"],
    )


def _journal_entry(
    actor: Actor, worksheet: Worksheet, imported: bool, now: datetime
) -> JournalEntry:
    corrected = worksheet.corrects_id is not None
    verb = "Corrected" if corrected else "Imported" if imported else "Reported"
    return journal.entry(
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
