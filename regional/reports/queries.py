"""Reading what some hospitals did on some dates, in a few queries however many they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import cache, partial
from operator import attrgetter
from typing import Any, NamedTuple

from django.db.models import Exists, Max, OuterRef, QuerySet, Subquery

from edimpact.models import PLACE, ImpactScore, InternalDisaster
from edimpact.rules.timing import overdue_at
from facilities.models import ActiveSpan, Facility
from facilities.schedule import DAY
from regional.reports.rules.compliance import Calendar
from regional.reports.rules.dates import DateRange
from regional.reports.rules.diversions import (
    CLOSED,
    DISASTER,
    OPEN,
    DiversionReport,
    diversion_steps,
    is_self_contained,
)
from regional.reports.rules.intervals import Interval, Span, Step, merge_layers, score_steps
from statewide.element_index import holding
from statewide.models import ABOUT_DIVERSION, CurrentStatus, StatusReport, decode
from statewide.rules.changes import LONGEST_DIVERSION
from statewide.rules.terms import CLOSED_TO_EMS
from surge.models import Worksheet
from surge.rules.timing import EXTRA

Hospitals = Sequence[Facility]
_UNTIL = "diversion_until"
_ELEMENTS = ("diversion", _UNTIL, "facility_status")
_WHEN = attrgetter("at", "id")
_CLOCK_ERROR = DAY  # how fast a clock may have been, as in `facilities.misdated`
_LONGEST = LONGEST_DIVERSION + _CLOCK_ERROR


class _Report(NamedTuple):
    facility: int
    id: int
    at: datetime
    person: int | None
    diversion: str | None
    until: str | None
    facility_status: str | None

    @property
    def is_a_word(self) -> bool:
        return bool(self.diversion or self.until)

    @property
    def word(self) -> DiversionReport:
        until = decode(_UNTIL, self.until)
        return DiversionReport(self.id, self.at, self.diversion, until, self.person is not None)


def collection_outcomes(
    hospitals: Hospitals, dates: DateRange, now: datetime
) -> Iterator[list[str | None]]:
    """Yield for each hospital the outcome of each collection, such as on time or missed."""
    collections = dates.collections
    positions: dict[tuple[Any, str], int] = {each: n for n, each in enumerate(collections)}
    reports: dict[int, dict[int, bool | None]] = defaultdict(dict)
    for pk, day, period, on_time in worksheets(hospitals, dates, "on_time"):
        reports[pk][positions[day, period]] = on_time
    active = _active(hospitals)
    calendar = cache(lambda schedule: Calendar(schedule, collections, now))
    for each in hospitals:
        yield calendar(each.schedule).outcomes(active[each.pk], reports[each.pk])


def worksheets(hospitals: Hospitals, dates: DateRange, *columns: str) -> Iterator[tuple[Any, ...]]:
    """Yield the facility, date, period and `columns` of each collection's current worksheet."""
    found = Worksheet.objects.filter(
        facility__in=hospitals, date__range=(dates.first, dates.last), superseded=False
    ).exclude(period=EXTRA)
    return found.values_list("facility", "date", "period", *columns).iterator()


def impact_intervals(
    hospitals: Hospitals, dates: DateRange, now: datetime
) -> Iterator[list[Interval]]:
    start, end = _widest(hospitals, dates)
    longest = max(timedelta(hours=each.region.ed_impact_hours or 0) for each in hospitals)
    found = ImpactScore.objects.filter(
        facility__in=hospitals,
        observed_at__range=(start - max(longest, 2 * DAY), end),
        superseded=False,
        misdated=False,
    ).order_by("facility", "observed_at", PLACE)
    scores = defaultdict(list)
    for pk, at, status in found.values_list("facility", "observed_at", "status").iterator():
        scores[pk].append((at, status))
    active = _active(hospitals)
    for each in hospitals:
        schedule, hours = each.schedule, each.region.ed_impact_hours
        steps = score_steps([(at, s, overdue_at(at, schedule, hours)) for at, s in scores[each.pk]])
        yield _clipped([steps], active[each.pk], each, dates, now)


def ems_intervals(
    hospitals: Hospitals, dates: DateRange, now: datetime
) -> Iterator[list[Interval]]:
    """Yield each hospital's intervals of ambulance status.

    As in `hospital.ems`, a disaster overrides a closure, and a closure overrides a diversion.
    """
    start, end = _widest(hospitals, dates)
    diversion_reports: dict[int, list[DiversionReport]] = defaultdict(list)
    closures: dict[int, list[Step]] = defaultdict(list)
    for report in _status_reports(hospitals, start, end):
        if report.is_a_word:
            diversion_reports[report.facility].append(report.word)
        if status := report.facility_status:
            closed = CLOSED if status in CLOSED_TO_EMS else None
            closures[report.facility].append((report.at, closed))
    # What a back-dated report overruled depends on what had been entered before it.
    back_dated = {pk for pk, own in diversion_reports.items() if own != sorted(own)}
    diversion_reports.update(_words_to_replay(back_dated, start, end))
    disasters: dict[int, list[list[Step]]] = defaultdict(list)
    declared = InternalDisaster.objects.filter(facility__in=hospitals, observed_at__lt=end)
    for one in declared.exclude(ended_at__lt=start):
        # A layer each, since one that is back-dated may overlap another.
        ending: list[Step] = [(one.ended_at, None)] if one.ended_at else []
        disasters[one.facility_id].append([(one.observed_at, DISASTER), *ending])
    standing = CurrentStatus.objects.filter(facility__in=hospitals)
    ends, active = dict(standing.values_list("facility", _UNTIL)), _active(hospitals)
    for each in hospitals:
        diversions = diversion_steps(
            diversion_reports[each.pk],
            lasts=timedelta(hours=each.region.status_hours),
            reopens=each.region.reopen_diversions,
            standing_until=ends.get(each.pk),
        )
        layers = [*disasters[each.pk], closures[each.pk], diversions]
        yield _clipped(layers, active[each.pk], each, dates, now)


def _status_reports(hospitals: Hospitals, start: datetime, end: datetime) -> list[_Report]:
    """Return the reports from `start` to `end`, and the few outside that matter, in order."""
    own = StatusReport.objects.filter(facility=OuterRef("pk")).values("pk")
    newest_first = own.order_by("-observed_at", "-id")
    before = newest_first.filter(ABOUT_DIVERSION, observed_at__lt=start)
    after = own.filter(ABOUT_DIVERSION, observed_at__gt=end).order_by("observed_at", "id")
    said = before.exclude(reported_by=None, stored__diversion=OPEN, stored__has_key="diversion")
    nearest = (
        said.filter(stored__has_key="diversion"),
        said.filter(stored__has_key=_UNTIL),
        before.filter(stored__has_key="diversion"),  # perhaps a reopening
        newest_first.filter(holding("facility_status", observed_by=start - timedelta.resolution)),
        after.filter(stored__has_key="diversion"),
        after.filter(stored__has_key=_UNTIL),
    )
    asked = Facility.objects.filter(pk__in=[each.pk for each in hospitals]).order_by()
    outside = {pk for row in asked.values_list(*(Subquery(q[:1]) for q in nearest)) for pk in row}
    reports = StatusReport.objects.all()
    found = _read(reports.filter(pk__in=outside - {None}))
    found |= _read(reports.filter(facility__in=hospitals, observed_at__range=(start, end)))
    return sorted(found.values(), key=_WHEN)


def _read(reports: QuerySet[StatusReport]) -> dict[int, _Report]:
    """Return the reports by id, with only the elements that affect ambulances.

    A check-in holds some thirty elements, which is too much to keep for a whole region.
    """
    rows = reports.values_list("facility", "id", "observed_at", "reported_by", "stored")
    return {row[1]: _Report(*row[:4], *map(row[4].get, _ELEMENTS)) for row in rows.iterator()}


def _words_to_replay(
    facility_ids: set[int], start: datetime, end: datetime
) -> dict[int, list[DiversionReport]]:
    """Return enough diversion reports of each hospital to give what its whole history would.

    One query usually reaches far enough back. Each further one reaches four times as far.
    """
    reports = StatusReport.objects.filter(ABOUT_DIVERSION)
    found: dict[int, list[DiversionReport]] = {pk: [] for pk in facility_ids}
    reach = _LONGEST + 7 * DAY
    while facility_ids:
        since = start - reach
        own = reports.filter(facility__in=facility_ids, observed_at__gte=since)
        # A report from after the dates counts if it was entered before one from within them.
        entered = own.filter(observed_at__lte=end).aggregate(last=Max("reported_at"))["last"]
        read = _read(own.filter(observed_at__lte=max(entered or end, end) + _CLOCK_ERROR))
        found.update({pk: [] for pk in facility_ids})
        for report in read.values():
            if report.is_a_word:
                found[report.facility].append(report.word)
        enough = partial(is_self_contained, since=since, start=start, longest=_LONGEST)
        lacking = Facility.objects.filter(pk__in=[p for p in facility_ids if not enough(found[p])])
        older = reports.filter(facility=OuterRef("pk"), observed_at__lt=since)
        facility_ids = set(lacking.filter(Exists(older)).values_list("pk", flat=True))
        reach *= 4
    return found


def _active(hospitals: Hospitals) -> dict[int, list[Span]]:
    found = ActiveSpan.objects.filter(facility__in=hospitals).order_by("began_at", "id")
    spans = defaultdict(list)
    for pk, began, ended in found.values_list("facility", "began_at", "ended_at"):
        spans[pk].append((began, ended))
    return spans


def _widest(hospitals: Hospitals, dates: DateRange) -> tuple[datetime, datetime]:
    zones = {each.zone for each in hospitals}
    return min(map(dates.start, zones)), max(map(dates.end, zones))


def _clipped(
    layers: list[list[Step]],
    active: list[Span],
    hospital: Facility,
    dates: DateRange,
    now: datetime,
) -> list[Interval]:
    return merge_layers(
        layers, active, dates.start(hospital.zone), min(dates.end(hospital.zone), now)
    )
