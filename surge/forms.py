from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, time
from datetime import date as Day
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError

from facilities import wording
from facilities.counts import parse_count
from facilities.doubts import Doubt
from facilities.forms.base import Form
from facilities.forms.fields import ClockField, CountField, DayField
from facilities.models import Facility
from facilities.schedule import DAY, Collection
from surge.drafting import Entry, check_capacities, timing_of
from surge.models import PERIODS, Worksheet
from surge.queries import last_capacities, status_of
from surge.rules.doubts import doubts
from surge.rules.scoring import Reading, Score, score
from surge.rules.tables import CAPACITIES, COUNTS, Counts
from surge.rules.timing import EARLIEST, EXTRA
from surge.timeline import load_timelines


class Row(NamedTuple):
    field: forms.BoundField
    last: int | None
    reading: Reading | None


class WorksheetForm(Form):
    """Opens on the collection that is due, on an unscheduled report, or on one to correct."""

    date = DayField(required=False, help_text="Leave it blank for today")
    period = forms.ChoiceField(label="Collection", choices=PERIODS, widget=forms.RadioSelect)
    observed_at = ClockField(
        label="Time of the counts",
        required=False,
        help_text="Blank means now, or the collection’s time if that has passed",
    )

    just_now = forms.BooleanField(label="I counted these just now", required=False)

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
        self.status = status_of(facility, now)
        for name, term in COUNTS.items():
            self.fields[name] = CountField(label=term.label, help_text=term.means)
        if correcting:
            self.initial = correcting.counts._asdict()
            self.initial |= {"date": correcting.date, "period": correcting.period}
            self.fields["date"].disabled = self.fields["period"].disabled = True
            self.fields["observed_at"].help_text = "Blank keeps the time as it was reported"
        else:
            self.initial = last_capacities(facility, self.status.report)._asdict()
            due = self.status.open and not unscheduled
            self.initial |= self.status.expectation.current._asdict() if due else {"period": EXTRA}
        if in_check_in:  # which is about the present. Other collections have the plain form.
            self.fields["date"].widget = self.fields["period"].widget = forms.HiddenInput()
        self.first_report = any(self.initial[name] is None for name in CAPACITIES)
        if not self.is_bound:
            first = "ed_spaces" if self.first_report else "ed_occupied"
            self.fields[first].widget.attrs["autofocus"] = True

    @property
    def collection(self) -> Collection | None:
        """The collection that the form now stands on. None is an unscheduled report."""
        day, period = self["date"].value(), self["period"].value()
        with suppress(ValidationError):
            if period in ("am", "pm"):
                today = self.facility.schedule.today(self.now)
                day = self.fields["date"].to_python(day) or today
                return Collection(day, period) if EARLIEST <= day <= today + DAY else None
        return None

    @property
    def due_at(self) -> datetime | None:
        collection = self.collection
        return self.facility.schedule.due_at(collection) if collection else None

    @property
    def is_late(self) -> bool:
        """Whether counts taken now would be dated well before now, or before a newer report."""
        expectation, last = self.status.expectation, self.status.report
        if self.correcting or self.collection != expectation.current:
            return False
        overtaken = last is not None and last.observed_at > expectation.due_at
        return overtaken or expectation.required == expectation.current

    @property
    def timing_is_open(self) -> bool:
        """Whether the fields that are usually folded away need to be seen."""
        named = {"date", "period", "observed_at"}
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
        if self.errors:
            return
        try:
            entry = self.entry()
            check_capacities(entry.counts)
            self.doubts = self._doubts(entry)
        except ValidationError as error:
            self.refuse(error)

    def entry(self) -> Entry:
        given = self.cleaned_data
        counts = Counts(*(given[name] for name in COUNTS))
        day, period, clock = given["date"], given["period"], given["observed_at"]
        if period == EXTRA and day == self.initial.get("date"):
            # That date came with the collection that was due, which may have been yesterday's.
            today = self._moment(None, period, clock)
            day = day if today and today > self.now else None
        moment = self._moment(day, period, clock) or (self.now if given["just_now"] else None)
        return Entry(self.facility, period, counts, day, moment)

    def _row(self, name: str, reading: Reading | None) -> Row:
        last = self.status.report
        return Row(self[name], last.counts.get(name) if last else None, reading)

    def _moment(self, day: Day | None, period: str, clock: time | None) -> datetime | None:
        schedule = self.facility.schedule
        today = schedule.today(self.now)
        if clock is None or (day and not EARLIEST <= day <= today + DAY):
            return None
        day = day or today
        moment, next_day = (
            datetime.combine(each, clock, schedule.zone).astimezone(UTC)
            for each in (day, day + DAY)
        )
        # A late PM worksheet may have been counted after midnight.
        closes_at = schedule.opens_at(Collection(day, period).next) if period != EXTRA else moment
        return next_day if next_day < closes_at and next_day <= self.now else moment

    def _doubts(self, entry: Entry) -> list[Doubt]:
        timing = timing_of(entry, self.now)
        timeline = load_timelines([self.facility.pk], [timing.date])[self.facility.pk]
        replaced = timeline.standing_for(timing, entry.period)
        taken_at = entry.observed_at or (replaced or timing).observed_at
        found = doubts(entry.counts, timeline.counts_before(taken_at, apart_from=replaced))
        if replaced and replaced != self.correcting and replaced.counts != entry.counts:
            when = wording.clock(replaced.reported_at, self.facility.zone)
            who = replaced.reported_by or "An import"
            said = f"{who} already reported the {replaced} at {when}. Saving will correct it."
            found.append({"field": "ed_occupied", "code": "already_reported", "message": said})
        return [*found, *self._doubts_of_time(entry, taken_at)]

    def _doubts_of_time(self, entry: Entry, taken_at: datetime) -> Iterator[Doubt]:
        zone, last, collection = self.facility.zone, self.status.report, self.collection
        when = wording.near(taken_at, self.now, zone)
        about_now = not self.correcting and collection in (None, self.status.expectation.current)
        if (
            entry.observed_at
            and collection
            and taken_at < self.facility.schedule.opens_at(collection)
        ):
            said = f"{when} is before this collection opened. For the afternoon, add “pm”."
            yield {"field": "observed_at", "code": "before_collection", "message": said}
        elif last and last.observed_at > taken_at and about_now:
            newer = wording.near(last.observed_at, self.now, zone)
            said = f"These counts are dated {when}, so the board will keep those of {newer}."
            field = "just_now" if self.is_late and not entry.observed_at else "observed_at"
            yield {"field": field, "code": "not_newest", "message": said}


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
