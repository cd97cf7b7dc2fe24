from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date as Day
from datetime import datetime, time
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError

from facilities import wording
from facilities.clock_skew import from_the_future, outranks
from facilities.counts import parse_count
from facilities.models import Facility
from facilities.plausibility import Doubt
from facilities.schedule import AM, DAY, PM, Collection
from facilities.web.forms.base import ChangesForm
from facilities.web.forms.conflicts import Conflict
from facilities.web.forms.fields import ClockField, CountField, DayField
from surge.drafting import NOTHING, Entry, check_capacities, correction_of, timing_of
from surge.misdated import MISDATED
from surge.models import PERIODS, Worksheet
from surge.queries import last_capacities, scheduled_worksheet, status_of
from surge.rules.filing import collection_for, counted_at
from surge.rules.plausibility import doubts
from surge.rules.scoring import Reading, Score, score
from surge.rules.tables import CAPACITIES, COUNTS, Counts
from surge.rules.timing import EARLIEST, EXTRA
from surge.timeline import load_timelines

BESIDE = "Will be added as an unscheduled report, and replace nothing."


class Row(NamedTuple):
    field: forms.BoundField
    last: int | None
    reading: Reading | None


class Filing(NamedTuple):
    """Where counts about the present go."""

    counted_at: datetime
    collection: Collection | None  # None is an unscheduled report
    beside: Worksheet | None = None  # what their collection has already, so they are unscheduled


class WorksheetForm(ChangesForm):
    """Opens on the collection that is due, on an unscheduled report, or on one to correct.

    Left as it opened, it is about the present: the counts are dated when they were typed, and go
    to the collection that was open then. Set to another collection, it is a back-fill.
    """

    date = DayField(required=False, help_text="Leave it blank for today")
    period = forms.ChoiceField(label="Collection", choices=PERIODS, widget=forms.RadioSelect)
    observed_at = ClockField(
        label="Time of the counts",
        required=False,
        help_text="Blank means now, or for an earlier collection its own time",
    )
    opened_date = DayField(widget=forms.HiddenInput, required=False)
    opened_period = forms.ChoiceField(choices=PERIODS, widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        data: Any,
        *,
        facility: Facility,
        now: datetime,
        correcting: Worksheet | None = None,
        unscheduled: bool = False,
        in_check_in: bool = False,
    ) -> None:
        super().__init__(data)
        self.facility, self.now, self.correcting = facility, now, correcting
        self._unscheduled, self._in_check_in = unscheduled, in_check_in
        self.status = status_of(facility, now)
        self.filing: Filing | None = None  # set by clean()
        for name, term in COUNTS.items():
            self.fields[name] = CountField(label=term.label, help_text=term.means)
        if correcting:
            self._open_on_worksheet(correcting)
        else:
            self._open_on_the_present()
        self.first_report = any(self.initial[name] is None for name in CAPACITIES)
        if not self.is_bound:
            first = "ed_spaces" if self.first_report else "ed_occupied"
            self.fields[first].widget.attrs["autofocus"] = True

    def _open_on_worksheet(self, worksheet: Worksheet) -> None:
        self.initial.update(date=worksheet.date, period=worksheet.period)
        self.fields["date"].disabled = self.fields["period"].disabled = True
        self.fields["observed_at"].help_text = ""
        clock = self.facility.schedule.clock(worksheet.observed_at)
        self.open_on(worksheet.counts._asdict() | {"observed_at": clock})

    def _open_on_the_present(self) -> None:
        due = self.status.open and not self._unscheduled
        day, period = self.status.expectation.current if due else (None, EXTRA)
        self.initial.update(date=day, period=period, opened_date=day, opened_period=period)
        capacities = last_capacities(self.facility, self.status.report)
        self.open_on({name: capacities.get(name) for name in CAPACITIES})
        self.rely_on(self._read_latest, lock=self.facility)
        if self._in_check_in:  # Other collections have the plain form.
            self.fields["date"].widget = self.fields["period"].widget = forms.HiddenInput()
            self.fields["observed_at"].help_text = "Blank means now"

    def _read_latest(self) -> dict[str, str]:
        self._latest = latest = scheduled_worksheet(self.facility)
        return {"Latest worksheet": _summary(latest) if latest else "None"}

    def conflicts(self, *, locked: bool = False) -> list[Conflict]:
        """A worksheet that came in meanwhile matters if it has taken these counts' collection."""
        found = super().conflicts(locked=locked)
        own = [each for each in found if each.yours]
        if self.filing is None or self._latest is None:
            return own
        wanted = self.filing.beside or self.filing
        if wanted.collection is None or wanted.collection != self._latest.collection:
            return own
        label, name = f"{self._latest.period.upper()} worksheet", f"{self._latest}: "
        for each in found:
            if not each.yours:
                was = each.was.removeprefix(name) if each.was.startswith(name) else "Not in yet"
                own.append(Conflict(label, was, each.now.removeprefix(name), BESIDE))
        return own

    @property
    def collection(self) -> Collection | None:
        """The collection that the form now stands on. None is an unscheduled report."""
        return self.filing.collection if self.filing else self._named("date", "period")

    @property
    def due_at(self) -> datetime | None:
        collection = self.collection
        return self.facility.schedule.due_at(collection) if collection else None

    @property
    def is_owed(self) -> bool:
        return self.collection != self.status.expectation.current or self.status.owes(
            self.status.expectation.current
        )

    @property
    def is_late(self) -> bool:
        """Whether the form is on the open collection, and its grace period has run out."""
        expectation = self.status.expectation
        return (
            not self.correcting and self.collection == expectation.current == expectation.required
        )

    @property
    def already_in(self) -> Worksheet | None:
        """The worksheet whose presence makes this report unscheduled."""
        if self.filing:
            return self.filing.beside
        is_current = self._latest and self._latest.collection == self.status.expectation.current
        return self._latest if is_current else None

    @property
    def timing_is_open(self) -> bool:
        """Whether the fields that are usually folded away need to be seen."""
        named = {name for name in ("date", "period", "observed_at") if not self[name].is_hidden}
        return self.is_bound and bool(named & {*self.errors, *self.changed_data})

    @property
    def score(self) -> Score:
        return score(typed_counts({name: self[name].value() for name in COUNTS}))

    def patient_rows(self) -> Iterator[Row]:
        for reading in self.score.readings:
            yield self._row(reading.component.count, reading)

    def capacity_rows(self) -> list[Row]:
        return [self._row(name, None) for name in CAPACITIES]

    def clean(self) -> None:
        if not self.facility.active:
            raise ValidationError(f"{self.facility} is inactive, so it cannot report.")
        if self.errors:
            return
        try:
            if self.correcting and self.correcting.misdated:
                raise ValidationError(MISDATED)
            self.filing = None if self.correcting else self._file()
            entry = self.entry()
            check_capacities(entry.counts)
            self.doubts = self._doubts(entry)
        except ValidationError as error:
            self.filing = None
            self.refuse(error)

    def entry(self) -> Entry:
        given = self.cleaned_data
        counts = Counts(*(given[name] for name in COUNTS))
        day, period, clock = given["date"], given["period"], given["observed_at"]
        if self.correcting:
            moved = clock not in (None, self.initial["observed_at"])
            return correction_of(self.correcting, counts, self._moment(clock) if moved else None)
        if self.filing:
            day, period = self.filing.collection or (None, EXTRA)
            return Entry(self.facility, period, counts, day, self.filing.counted_at, NOTHING)
        entry = Entry(self.facility, period, counts, day, self._moment(clock))
        return replace(entry, replaces=self._replaced.pk if self._replaced else NOTHING)

    def filing_notes(self) -> Iterator[str]:
        """Sentences on whatever about the saved counts differs from what the page said."""
        if self.filing is None:
            return
        counted, collection, beside = self.filing
        schedule, zone = self.facility.schedule, self.facility.zone
        when = wording.near(counted, self.now, zone)
        if counted < self.now and not self.cleaned_data["observed_at"]:
            yield f"The counts are dated {when}, when they were typed."
        if beside:
            kept = "so these counts are an unscheduled report and replace nothing"
            yield f"The {beside.period.upper()} worksheet was already in, {kept}."
        elif collection and collection < schedule.current(self.now):
            yield f"They are filed under {collection.period.upper()}, which was open at {when}."
        elif collection and collection != self._opened_on:
            name, opened = collection.period.upper(), schedule.opens_at(collection)
            at = wording.near(opened, self.now, zone)
            yield f"The {name} collection opened at {at}, so the counts are filed there."

    def _row(self, name: str, reading: Reading | None) -> Row:
        last = None if self.correcting else self.status.report
        return Row(self[name], last.counts.get(name) if last else None, reading)

    def _named(self, date_field: str, period_field: str) -> Collection | None:
        period = self[period_field].value()
        with suppress(ValidationError):
            day = self.fields[date_field].to_python(self[date_field].value())
            if period in (AM, PM) and self._is_plausible(day):
                return Collection(day or self.facility.schedule.today(self.now), period)
        return None

    def _is_plausible(self, day: Day | None) -> bool:
        return day is None or EARLIEST <= day <= self.facility.schedule.today(self.now) + DAY

    @property
    def _opened_on(self) -> Collection | None:
        if self._in_check_in:
            return self._named("date", "period")
        if self["opened_period"].value():
            return self._named("opened_date", "opened_period")
        day, period = self.initial["date"], self.initial["period"]
        return Collection(day, period) if day else None

    @cached_property
    def _replaced(self) -> Worksheet | None:
        """What a back-fill would correct."""
        return self._standing_for(self._named("date", "period"))

    def _standing_for(self, collection: Collection | None) -> Worksheet | None:
        if collection is None:
            return None
        found = scheduled_worksheet(self.facility, collection)
        return None if found and from_the_future(found.observed_at, self.now) else found

    def _file(self) -> Filing | None:
        """Return None if the person chose an earlier collection or day."""
        given, schedule = self.cleaned_data, self.facility.schedule
        if not self._is_plausible(given["date"]):
            return None  # which the rules of timing refuse
        chosen, opened_on = self._named("date", "period"), self._opened_on
        typed = self.typed_at(self.now)
        counted = counted_at(schedule, given["observed_at"], typed, self.now)
        if chosen is None:
            if given["date"] not in (None, opened_on and opened_on.date, schedule.today(counted)):
                return None
            if opened_on or self._unscheduled:
                return Filing(counted, None)
        elif chosen != opened_on and (chosen != schedule.current(typed) or self._replaced):
            return None
        collection = collection_for(schedule, chosen, min(counted, self.now), typed)
        beside = self._standing_for(collection)
        return Filing(counted, None if beside else collection, beside)

    def _moment(self, clock: time | None) -> datetime | None:
        """The time of day that was given for a back-fill or a correction."""
        schedule, day, collection = (
            self.facility.schedule,
            self.cleaned_data["date"],
            self.collection,
        )
        if clock is None or not self._is_plausible(day):
            return None
        if self.correcting and collection is None:
            return schedule.nearest(clock, self.correcting.observed_at, self.now)
        day = day or schedule.today(self.now)
        moment, next_day = schedule.at(day, clock), schedule.at(day + DAY, clock)
        # A late PM worksheet may have been counted after midnight.
        closes_at = schedule.opens_at(collection.next) if collection else moment
        return next_day if next_day < closes_at and next_day <= self.now else moment

    def _doubts(self, entry: Entry) -> list[Doubt]:
        timing = timing_of(entry, self.now)
        timeline = load_timelines([self.facility.pk], [timing.date])[self.facility.pk]
        replaced = self.correcting or (None if self.filing else self._replaced)
        taken_at = entry.observed_at or (replaced or timing).observed_at
        found = doubts(entry.counts, timeline.counts_before(taken_at, apart_from=replaced))
        if replaced and replaced != self.correcting and replaced.counts != entry.counts:
            when = wording.clock(replaced.reported_at, self.facility.zone)
            who = replaced.reported_by or "An import"
            said = f"{who} already reported the {replaced} at {when}. Saving will correct it."
            found.append({"field": "ed_occupied", "code": "already_reported", "message": said})
        return [*found, *self._doubts_of_time(entry, taken_at, timeline.newest)]

    def _doubts_of_time(
        self, entry: Entry, taken_at: datetime, last: Worksheet | None
    ) -> Iterator[Doubt]:
        zone, collection = self.facility.zone, self.collection
        when = wording.near(taken_at, self.now, zone)
        opens_at = self.facility.schedule.opens_at(collection) if collection else None
        if entry.observed_at and opens_at and taken_at < opens_at:
            said = f"{when} is before this collection opened. For the afternoon, add “pm”."
            yield {"field": "observed_at", "code": "before_collection", "message": said}
        elif (
            last
            and outranks(last.observed_at, taken_at, self.now)
            and not self.correcting
            and (self.filing or collection in (None, self.status.expectation.current))
        ):
            newer = wording.near(last.observed_at, self.now, zone)
            said = f"These counts are dated {when}, so the board will keep those of {newer}."
            yield {"field": "observed_at", "code": "not_newest", "message": said}


def _summary(worksheet: Worksheet) -> str:
    who = worksheet.reported_by or "a file"
    when = wording.clock(worksheet.reported_at, worksheet.facility.zone)
    counts = ", ".join(
        f"{term.label} {count}"
        for name, term in COUNTS.items()
        if name not in CAPACITIES and (count := worksheet.counts.get(name)) is not None
    )
    return f"{worksheet}: From {who} at {when}. {counts}."


class CapacitiesForm(forms.Form):
    def __init__(self, data: Any) -> None:
        super().__init__(data)
        for name in CAPACITIES:
            self.fields[name] = CountField(label=COUNTS[name].label, required=False)


def typed_counts(data: Any) -> Counts:
    """The counts that can be read so far. The rest are unknown."""
    known = {}
    for name in COUNTS:
        with suppress(ValueError):
            known[name] = parse_count(data.get(name))
    return Counts(**known)
