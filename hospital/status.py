"""One hospital's instruments as one status. Every board and feed reads this."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar, TypeVarTuple
from zoneinfo import ZoneInfoNotFoundError

from django.db.models import QuerySet

from bscet.queries import Offers
from bscet.rules.offer import Offer
from edimpact.models import CurrentEd
from edimpact.queries import EdStatus, EdStatuses
from facilities import fault_isolation
from facilities.models import Facility
from facilities.plausibility import Doubt
from hospital.ems import UNREADABLE, Ems, ems
from hospital.prefill import Available, available
from statewide.queries import Standings
from statewide.rules.contradictions import contradictions
from statewide.rules.standing import Standing, Urgency
from surge.queries import WorksheetStatus, WorksheetStatuses
from surge.rules.timing import Expectation
from surgeplan.queries import SurgeLevel, SurgeLevels

REPORTS = {"worksheet": "worksheet", "ed_impact": "ED impact score", "status": "status"}
READ_AGAIN_AFTER = timedelta(minutes=1)  # for a status that cannot be read
T = TypeVar("T")
Options = TypeVarTuple("Options")


@dataclass(frozen=True)
class HospitalStatus:
    facility: Facility
    worksheet: WorksheetStatus
    standing: Standing
    ed: EdStatus
    offer: Offer | None  # None with no bed plan
    surge: SurgeLevel
    imported: bool = False  # on a past board: its worksheet came later, from a file
    error: Exception | None = None  # set if it cannot be read, and then the instruments are blank

    def available(self, field: str) -> Available | None:
        return available(field, self.standing, self.offer)

    @cached_property
    def ems(self) -> Ems:
        return UNREADABLE if self.error else ems(self.standing, self.ed.disaster)

    @property
    def overdue(self) -> list[str]:
        sheet = self.worksheet
        # What lapsed while the hospital was inactive waits for its first check-in.
        excused = {
            "ed_impact": sheet.excuses(self.ed.overdue_at),
            "status": sheet.excuses(self.standing.overdue_at) and not self.surge.active,
        }
        late = [name for name in self._named(sheet.overdue) if not excused.get(name)]
        return late if self.facility.active else []

    @property
    def overdue_names(self) -> str:
        return " and ".join(REPORTS[name] for name in self.overdue)

    @property
    def stale(self) -> list[str]:
        return list(REPORTS) if self.error else self._named(self.worksheet.stale)

    @property
    def contradictions(self) -> list[Doubt]:
        values = self.standing.values
        return [*contradictions(values), *against_disaster(values, self.ed)]

    @cached_property
    def changes_at(self) -> datetime:
        """The next moment at which the clock alone may change this status."""
        if self.error:
            return self.ed.now + READ_AGAIN_AFTER
        others = filter(
            None,
            [
                self.standing.changes_at,
                self.ed.changes_at,
                self.offer.changes_at if self.offer else None,
            ],
        )
        return min([self.worksheet.expectation.changes_at, *others])

    @cached_property
    def derived(self) -> dict[object, Any]:
        """What `remembered` functions have made of it."""
        return {}

    def _named(self, worksheet: bool) -> list[str]:
        flags = worksheet, self.ed.stale, self.standing.overdue
        return [name for name, flag in zip(REPORTS, flags, strict=True) if flag]


def remembered(
    work: Callable[[HospitalStatus, *Options], T],
) -> Callable[[HospitalStatus, *Options], T]:
    """Work it out once for each status. It may depend on nothing but its arguments."""

    @wraps(work)
    def recall(status: HospitalStatus, *options: *Options) -> T:
        try:
            found: T = status.derived[work, options]
        except KeyError:
            found = status.derived[work, options] = work(status, *options)
        return found

    return recall


def against_disaster(values: Mapping[str, Any], ed: EdStatus) -> list[Doubt]:
    if not ed.disaster or values.get("diversion") != "open":
        return []
    said = (
        "An internal disaster is declared, but diversion says open. "
        "The hospital is closed to ambulances until the disaster is ended."
    )
    return [{"field": "diversion", "code": "contradicts_internal_disaster", "message": said}]


class Instruments(NamedTuple):
    """What each instrument holds of many facilities at one moment."""

    worksheets: WorksheetStatuses
    standings: Standings
    eds: EdStatuses
    offers: Offers
    levels: SurgeLevels

    def status(self, facility: Facility) -> HospitalStatus:
        surge = self.levels.of(facility)
        # From the start, so that a change of level does not excuse a status never reported.
        start = surge.started_at
        urgency = Urgency(surge.interval, start) if surge.interval and start else None
        sheet, standing = self.worksheets.of(facility), self.standings.of(facility, urgency)
        ed, offer = self.eds.of(facility), self.offers.of(facility)
        return HospitalStatus(facility, sheet, standing, ed, offer, surge)


def statuses(facilities: QuerySet[Facility], now: datetime) -> list[HospitalStatus]:
    """Read in the same few queries, however many facilities there are."""

    def read(some: Sequence[Facility], rows: QuerySet[Facility]) -> Iterable[HospitalStatus]:
        instruments = Instruments(
            WorksheetStatuses(rows, now),
            Standings(rows, now),
            EdStatuses(rows, now),
            Offers(rows, now),
            SurgeLevels(rows),
        )
        return map(instruments.status, some)

    return read_isolated(list(facilities), facilities, read, now)


def read_isolated(
    found: Sequence[Facility],
    facilities: QuerySet[Facility],
    read: Callable[[Sequence[Facility], QuerySet[Facility]], Iterable[HospitalStatus]],
    now: datetime,
) -> list[HospitalStatus]:
    """A status for each of `found`, which `facilities` selects. One that fails has its `error`."""

    def work(some: Sequence[Facility]) -> Iterable[HospitalStatus]:
        whole = len(some) == len(found)
        rows = facilities if whole else Facility.objects.filter(pk__in=[each.pk for each in some])
        return map(_checked, read(some, rows))

    outcome = fault_isolation.isolate(found, work)
    failed = (_unreadable(facility, error, now) for facility, error in outcome.failures.items())
    by_id = {status.facility.pk: status for status in (*outcome.results, *failed)}
    return [by_id[facility.pk] for facility in found]


def _checked(status: HospitalStatus) -> HospitalStatus:
    """Work out what is lazy, so that a damaged record fails here and not inside a board."""
    status.standing.check()
    ed = status.ed
    _ = status.ems.label, status.changes_at, status.overdue
    _ = ed.impact and ed.impact.category, ed.unusual_specialties
    _ = ", ".join(ed.impact.disruptions if ed.impact else ())
    return status


def _unreadable(facility: Facility, error: Exception, now: datetime) -> HospitalStatus:
    try:
        schedule = facility.schedule
    except (ZoneInfoNotFoundError, ValueError):
        facility = copy(facility)
        facility.time_zone = "UTC"
        schedule = facility.schedule
    return HospitalStatus(
        facility,
        WorksheetStatus(None, Expectation.at(schedule, now), False, False, False),
        Standing({}, interval=timedelta(0), reopens=False, now=now),
        EdStatus(facility, CurrentEd(), (), now),
        None,
        SurgeLevel(),
        error=error,
    )


def status_of(facility: Facility, now: datetime) -> HospitalStatus:
    return statuses(alone(facility), now)[0]


def alone(facility: Facility) -> QuerySet[Facility]:
    return Facility.objects.filter(pk=facility.pk).select_related("region")


def next_change(found: Iterable[HospitalStatus], now: datetime) -> datetime:
    return min((status.changes_at for status in found), default=now + timedelta(days=1))
