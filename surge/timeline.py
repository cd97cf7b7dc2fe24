"""An in-memory timeline of a facility's unsuperseded worksheets, near the dates being recorded."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Collection, Iterable
from datetime import date, datetime, timedelta
from operator import attrgetter

from django.db.models import QuerySet, prefetch_related_objects

from facilities.db.compiled_queries import compiled_query
from surge.models import CurrentWorksheet, Worksheet
from surge.rules.tables import Counts
from surge.rules.timing import EXTRA, Timing

# How far back a back-fill looks for the report before it.
LOOK_BACK = timedelta(days=7)
_observed_at = attrgetter("observed_at")


class Timeline:
    def __init__(
        self, facility_id: int, stored: CurrentWorksheet | None, standing: list[Worksheet]
    ) -> None:
        self._facility_id = facility_id
        self._stored = stored
        shown = stored.worksheet if stored else None
        if shown and shown not in standing:
            standing = [*standing, shown]
        # In a tie the one on the board stays last, though a correction of the other has a later id.
        in_order = sorted(standing, key=lambda w: (w.observed_at, w == shown, w.pk))
        self._by_key = {_key(w.date, w.period, w.observed_at): w for w in in_order}
        self._standing = [worksheet for worksheet in in_order if not worksheet.misdated]

    @property
    def newest(self) -> Worksheet | None:
        return self._standing[-1] if self._standing else None

    def unscheduled(self, pk: int) -> Worksheet | None:
        return next((w for w in self._standing if w.pk == pk and w.period == EXTRA), None)

    def standing_for(
        self, timing: Timing, period: str, *, match_unscheduled: bool = False
    ) -> Worksheet | None:
        """Return the worksheet that a new one with this timing would correct, if any.

        An unscheduled report replaces nothing, but a file that is loaded again names the same
        one by its time.
        """
        if period == EXTRA and not match_unscheduled:
            return None
        return self._by_key.get(_key(timing.date, period, timing.observed_at))

    def counts_before(self, moment: datetime, *, apart_from: Worksheet | None) -> Counts | None:
        end = bisect_right(self._standing, moment, key=_observed_at)
        earlier = [w for w in self._standing[max(end - 2, 0) : end] if w != apart_from]
        return earlier[-1].counts if earlier else None

    def add(self, worksheet: Worksheet) -> None:
        self._by_key[_key(worksheet.date, worksheet.period, worksheet.observed_at)] = worksheet
        position = None
        if worksheet.corrects and not worksheet.corrects.misdated:
            position = bisect_left(self._standing, worksheet.corrects.observed_at, key=_observed_at)
            while self._standing[position] is not worksheet.corrects:
                position += 1
        if position is not None and self._standing[position].observed_at == worksheet.observed_at:
            self._standing[position] = worksheet
            return
        if position is not None:
            del self._standing[position]
        insort(self._standing, worksheet, key=_observed_at)

    def current_state(self) -> CurrentWorksheet:
        dates = [worksheet.date for worksheet in self._standing]
        collections = [worksheet.collection for worksheet in self._standing]
        if self._stored:
            dates.append(self._stored.first_date)
            collections.append(self._stored.last_collection)
        last = max(filter(None, collections), default=None)
        return CurrentWorksheet(
            facility_id=self._facility_id,
            worksheet=self._standing[-1],
            first_date=min(dates),
            last_date=last.date if last else None,
            last_period=last.period if last else "",
        )


def load_timelines(facility_ids: Iterable[int], dates: Collection[date]) -> dict[int, Timeline]:
    standing: dict[int, list[Worksheet]] = {pk: [] for pk in facility_ids}
    if dates:
        # One day more, because a collection that is near midnight takes counts from both sides.
        first, last = min(dates) - LOOK_BACK, max(dates) + timedelta(days=1)
        for worksheet in _standing_between(list(standing), first, last):
            standing[worksheet.facility_id].append(worksheet)
    stored = {current.pk: current for current in _current_states(list(standing))}
    for pk, current in stored.items():
        # It is nearly always among those just read.
        if shown := next((w for w in standing[pk] if w.pk == current.worksheet_id), None):
            current.worksheet = shown
    prefetch_related_objects(list(stored.values()), "worksheet")
    return {pk: Timeline(pk, stored.get(pk), standing[pk]) for pk in standing}


@compiled_query
def _standing_between(facility_ids: list[int], first: date, last: date) -> QuerySet[Worksheet]:
    return Worksheet.objects.filter(
        facility__in=facility_ids, date__range=(first, last), superseded=False
    )


@compiled_query
def _current_states(facility_ids: list[int]) -> QuerySet[CurrentWorksheet]:
    return CurrentWorksheet.objects.filter(facility__in=facility_ids)


def _key(day: date, period: str, observed_at: datetime) -> tuple[date, str, datetime | None]:
    return day, period, observed_at if period == EXTRA else None
