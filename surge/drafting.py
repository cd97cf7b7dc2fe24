"""Validates entries and builds their unsaved worksheets. Nothing here writes to the database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from operator import itemgetter

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from facilities.access import Actor
from facilities.counts import MAX_COUNT
from facilities.db.compiled_queries import compiled_query
from facilities.models import ActiveSpan, Facility
from facilities.roles import Permission
from facilities.schedule import Collection, Schedule
from surge.importing.superseded import Superseded, adds_nothing
from surge.models import Worksheet
from surge.rules.plausibility import plausibility_warnings
from surge.rules.tables import CAPACITIES, Counts
from surge.rules.timing import EXTRA, Timing, TimingError, resolve_timing
from surge.timeline import load_timelines

Result = Worksheet | ValidationError | None
NOTHING = 0  # the value of `replaces` for an entry that must replace no worksheet
OVERTAKEN = (
    "This worksheet was reported or corrected while the file was loading, and those figures "
    "were kept. Load the file again to replace them."
)
CHANGED_MEANWHILE = (
    "Someone else has reported or corrected this worksheet, and their figures were kept. "
    "Check yours against them, and save again."
)
# Django builds a record from positions in half the time that it takes from keywords.
_in_field_order = itemgetter(*(field.attname for field in Worksheet._meta.concrete_fields))


@dataclass(frozen=True, slots=True)
class WorksheetEntry:
    facility: Facility
    period: str
    counts: Counts
    date: "date | None" = None  # quoted, because the field hides the type
    observed_at: datetime | None = None
    # The id of the worksheet that was current when the entry was checked. No other may be replaced.
    replaces: int | None = None


class WorksheetDrafts:
    """Unsaved worksheets built from entries.

    `results` has one item for each entry, and `timelines` includes the unsaved worksheets.
    """

    def __init__(
        self,
        actor: Actor,
        entries: Sequence[WorksheetEntry],
        facilities: Mapping[int, Facility],
        now: datetime,
        *,
        imported: bool,
    ) -> None:
        for facility in facilities.values():
            actor.require(Permission.REPORT, facility)
        self._person_id, self._now = actor.person and actor.person.pk, now
        # An entry's own copy may date from before a change of schedule or time zone.
        self._facilities = facilities
        self._schedules = {pk: facility.schedule for pk, facility in facilities.items()}
        self.results: list[Result] = [None] * len(entries)

        timings: dict[int, Timing] = {}
        timing = cache(_timing)
        for index, entry in enumerate(entries):
            pk = entry.facility.pk
            try:
                if not (facilities[pk].active or imported):
                    raise ValidationError(f"{facilities[pk]} is inactive, so it cannot report.")
                schedule = self._schedules[pk]
                timings[index] = timing(schedule, entry.period, entry.date, entry.observed_at, now)
            except ValidationError as error:
                self.results[index] = error

        dates = [timing.date for timing in timings.values()]
        self.timelines = load_timelines(facilities, dates)
        self._earlier = Superseded(facilities, dates) if imported else None
        for index in sorted(timings, key=timings.__getitem__):
            try:
                self.results[index] = self._draft(entries[index], timings[index])
            except ValidationError as error:
                self.results[index] = error

    def _draft(self, entry: WorksheetEntry, timing: Timing) -> Worksheet | None:
        pk, earlier, imported = entry.facility.pk, self._earlier, self._earlier is not None
        timeline, counts, observed_at = self.timelines[pk], entry.counts, timing.observed_at
        _check_range(counts)
        replaced = timeline.standing_for(timing, entry.period, match_unscheduled=imported)
        if entry.period == EXTRA and entry.replaces and not imported:
            replaced = timeline.unscheduled(entry.replaces)
        # A misdated worksheet is superseded, but the new one inherits nothing from it.
        displaced = replaced
        replaced = None if replaced and replaced.misdated else replaced
        if not imported and entry.replaces not in (None, replaced.pk if replaced else NOTHING):
            raise ValidationError(CHANGED_MEANWHILE)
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
            if entry.replaces not in (None, replaced.pk):
                raise ValidationError(OVERTAKEN)
        check_capacities(counts)
        on_time = replaced.on_time if replaced else None
        if not replaced and entry.period != EXTRA:
            overdue_at = self._schedules[pk].overdue_at(Collection(timing.date, entry.period))
            in_time = self._now < overdue_at
            on_time = None if imported and not in_time else in_time
            if on_time is False and self._joined_since(pk, Collection(timing.date, entry.period)):
                on_time = True
        values = {
            "id": None,
            "facility_id": pk,
            "date": timing.date,
            "period": entry.period,
            **counts._asdict(),
            "warnings": plausibility_warnings(
                counts, timeline.counts_before(observed_at, apart_from=replaced)
            ),
            "observed_at": observed_at,
            "reported_at": self._now,
            "reported_by_id": self._person_id,
            "on_time": on_time,
            "corrects_id": None,
            "superseded": False,
            "misdated": False,
        }
        worksheet = Worksheet(*_in_field_order(values))
        worksheet.facility = self._facilities[pk]
        if displaced:
            worksheet.corrects = displaced
        timeline.add(worksheet)
        return worksheet

    def _joined_since(self, pk: int, collection: Collection) -> bool:
        """Return whether the facility joined after the open collection became overdue.

        Its report is then not counted as late.
        """
        schedule = self._schedules[pk]
        is_open = collection == schedule.current(self._now)
        return is_open and bool(_began_between(pk, schedule.overdue_at(collection), self._now))


@compiled_query
def _began_between(facility_id: int, since: datetime, now: datetime) -> QuerySet[ActiveSpan]:
    spans = ActiveSpan.objects.filter(facility=facility_id, ended_at=None)
    return spans.filter(began_at__range=(since, now))


def correction_of(
    worksheet: Worksheet, counts: Counts, observed_at: datetime | None = None
) -> WorksheetEntry:
    """Return the entry that replaces this very record. It keeps its time unless one is given."""
    facility, period = worksheet.facility, worksheet.period
    if period == EXTRA:
        moment = observed_at or worksheet.observed_at
        return WorksheetEntry(facility, period, counts, None, moment, worksheet.pk)
    return WorksheetEntry(facility, period, counts, worksheet.date, observed_at, worksheet.pk)


def timing_of(entry: WorksheetEntry, now: datetime) -> Timing:
    return _timing(entry.facility.schedule, entry.period, entry.date, entry.observed_at, now)


def _timing(
    schedule: Schedule, period: str, day: date | None, observed_at: datetime | None, now: datetime
) -> Timing:
    try:
        return resolve_timing(schedule, period=period, day=day, observed_at=observed_at, now=now)
    except TimingError as error:
        raise ValidationError({error.field: str(error)}) from error


def check_capacities(counts: Counts) -> None:
    if all(counts.get(name) == 0 for name in CAPACITIES):
        raise ValidationError({"ed_spaces": "All three capacities are zero. One must have beds."})


def _check_range(counts: Counts) -> None:
    for name, count in zip(Counts._fields, counts, strict=True):
        if count is not None and not 0 <= count <= MAX_COUNT:
            raise ValidationError({name: f"Enter a whole number from 0 to {MAX_COUNT:,}."})
