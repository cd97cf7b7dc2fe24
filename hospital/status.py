"""One hospital's instruments as one status. Every board and feed reads this."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property, wraps
from typing import Any, NamedTuple, Self, TypeVar, TypeVarTuple
from zoneinfo import ZoneInfoNotFoundError

from django.db.models import QuerySet

from bscet.queries import Offers
from bscet.rules.offer import Offer
from edimpact.queries import EdStatus, EdStatuses
from facilities import fault_isolation
from facilities.db.compiled_queries import LONGEST_LIST
from facilities.models import Facility
from facilities.plausibility import PlausibilityWarning
from hospital.ems import UNREADABLE, Ems, ems
from hospital.instruments.base import Reader
from hospital.instruments.registry import INSTRUMENTS
from hospital.prefill import AvailableBeds, available_beds
from statewide.queries import StatewideStatuses
from statewide.rules.contradictions import contradictions
from statewide.rules.status import StatewideStatus, Urgency
from surge.queries import WorksheetStatus, WorksheetStatuses
from surgeplan.queries import SurgeLevel, SurgeLevels

READ_AGAIN_AFTER = timedelta(minutes=1)  # for a status that cannot be read
# The instruments whose states have a field of `HospitalStatus`, in the order of those fields.
_FIELDS = {
    "worksheet": "worksheet",
    "status": "standing",
    "ed_impact": "ed",
    "beds": "offer",
    "surge": "surge",
}
T = TypeVar("T")
Options = TypeVarTuple("Options")


@dataclass(frozen=True)
class HospitalStatus:
    """A facility's state in every instrument. `states` has them all, and five have a field too."""

    facility: Facility
    worksheet: WorksheetStatus
    standing: StatewideStatus
    ed: EdStatus
    offer: Offer | None  # None with no bed plan
    surge: SurgeLevel
    imported: bool = False  # on a past board: its worksheet came later, from a file
    error: Exception | None = None  # set if it cannot be read, and then the instruments are blank
    others: Mapping[str, Any] = field(default_factory=dict)  # the states with no field, by key

    @classmethod
    def from_states(
        cls, facility: Facility, states: Mapping[str, Any], error: Exception | None = None
    ) -> Self:
        """Join the instruments' states, which are given by their keys."""
        others = dict(states)
        sheet, standing, ed, offer, surge = map(others.pop, _FIELDS)
        # From the start, so that a change of level does not excuse a status never reported.
        if surge.interval and surge.started_at:
            standing = standing.with_urgency(Urgency(surge.interval, surge.started_at))
        return cls(facility, sheet, standing, ed, offer, surge, error=error, others=others)

    @property
    def now(self) -> datetime:
        """The moment that it describes."""
        return self.ed.now

    @cached_property
    def states(self) -> dict[str, Any]:
        """Each instrument's state, by its key. One that was not given is blank."""
        given = {**{key: getattr(self, name) for key, name in _FIELDS.items()}, **self.others}
        missing = (each for each in INSTRUMENTS if each.key not in given)
        return given | {each.key: each.blank(self.facility, self.now) for each in missing}

    def available(self, field: str) -> AvailableBeds | None:
        return available_beds(field, self.standing, self.offer)

    @cached_property
    def ems(self) -> Ems:
        return UNREADABLE if self.error else ems(self.standing, self.ed.disaster)

    @cached_property
    def overdue(self) -> list[str]:
        """The keys of the instruments whose reports are past their time."""
        if self.error or not self.facility.active:
            return []
        return [each.key for each in INSTRUMENTS if each.is_overdue(self)]

    @property
    def overdue_names(self) -> str:
        return " and ".join(each.report_name for each in INSTRUMENTS if each.key in self.overdue)

    @property
    def stale(self) -> list[str]:
        """The keys of the instruments whose reports are too old to rely on."""
        if self.error:
            return [each.key for each in INSTRUMENTS if each.report_name]
        return [each.key for each in INSTRUMENTS if each.is_stale(self)]

    @property
    def contradictions(self) -> list[PlausibilityWarning]:
        values = self.standing.values
        return [*contradictions(values), *disaster_contradictions(values, self.ed)]

    @cached_property
    def changes_at(self) -> datetime:
        """The next moment at which the clock alone may change this status."""
        if self.error:
            return self.now + READ_AGAIN_AFTER
        return min(moment for each in INSTRUMENTS if (moment := each.changes_at(self)))

    @cached_property
    def derived(self) -> dict[object, Any]:
        """What `cached_on_status` functions have made of it."""
        return {}


def cached_on_status(
    work: Callable[[HospitalStatus, *Options], T],
) -> Callable[[HospitalStatus, *Options], T]:
    """Memoize a function of a status on that status. It may depend only on its arguments."""

    @wraps(work)
    def recall(status: HospitalStatus, *options: *Options) -> T:
        try:
            found: T = status.derived[work, options]
        except KeyError:
            found = status.derived[work, options] = work(status, *options)
        return found

    return recall


def disaster_contradictions(values: Mapping[str, Any], ed: EdStatus) -> list[PlausibilityWarning]:
    if not ed.disaster or values.get("diversion") != "open":
        return []
    said = (
        "An internal disaster is declared, but diversion says open. "
        "The hospital is closed to ambulances until the disaster is ended."
    )
    return [{"field": "diversion", "code": "contradicts_internal_disaster", "message": said}]


class Instruments(NamedTuple):
    """Five instruments' readers by name. Any other instrument is blank in the statuses it makes."""

    worksheets: WorksheetStatuses
    standings: StatewideStatuses
    eds: EdStatuses
    offers: Offers
    levels: SurgeLevels

    def status(self, facility: Facility) -> HospitalStatus:
        return status_from(dict(zip(_FIELDS, self, strict=True)), facility)


def status_from(readers: Mapping[str, Reader[Any]], facility: Facility) -> HospitalStatus:
    """Make a facility's status from the instruments' readers, which are given by their keys."""
    states = {key: reader.of(facility) for key, reader in readers.items()}
    return HospitalStatus.from_states(facility, states)


def statuses(facilities: QuerySet[Facility], now: datetime) -> list[HospitalStatus]:
    """Return each facility's status, in the same few queries however many there are."""

    def read(some: Sequence[Facility], rows: QuerySet[Facility]) -> Iterable[HospitalStatus]:
        # For a short list of ids, each reader reuses its compiled SQL.
        among = [facility.pk for facility in some] if len(some) <= LONGEST_LIST else rows
        readers = {each.key: each.read(among, now) for each in INSTRUMENTS}
        return (status_from(readers, facility) for facility in some)

    return read_isolated(list(facilities), facilities, read, now)


def read_isolated(
    found: Sequence[Facility],
    facilities: QuerySet[Facility],
    read: Callable[[Sequence[Facility], QuerySet[Facility]], Iterable[HospitalStatus]],
    now: datetime,
) -> list[HospitalStatus]:
    """Return a status for each of `found`, which `facilities` selects.

    A facility that cannot be read gets a blank status with its `error` set.
    """

    def work(some: Sequence[Facility]) -> Iterable[HospitalStatus]:
        whole = len(some) == len(found)
        rows = facilities if whole else Facility.objects.filter(pk__in=[each.pk for each in some])
        return map(_checked, read(some, rows))

    outcome = fault_isolation.isolate(found, work)
    failed = (
        unreadable_status(facility, error, now) for facility, error in outcome.failures.items()
    )
    by_id = {status.facility.pk: status for status in (*outcome.results, *failed)}
    return [by_id[facility.pk] for facility in found]


def _checked(status: HospitalStatus) -> HospitalStatus:
    """Evaluate the lazy properties, so that a damaged record fails here and not inside a board."""
    for instrument in INSTRUMENTS:
        instrument.check(status)
    _ = status.ems.label, status.changes_at, status.overdue
    return status


def unreadable_status(facility: Facility, error: Exception, now: datetime) -> HospitalStatus:
    """Return a blank status that carries the error which kept the real one from being read."""
    try:
        _ = facility.schedule
    except (ZoneInfoNotFoundError, ValueError):
        facility = copy(facility)
        facility.time_zone = "UTC"
    states = {each.key: each.blank(facility, now) for each in INSTRUMENTS}
    return HospitalStatus.from_states(facility, states, error)


def status_of(facility: Facility, now: datetime) -> HospitalStatus:
    return statuses(as_queryset(facility), now)[0]


def as_queryset(facility: Facility) -> QuerySet[Facility]:
    return Facility.objects.filter(pk=facility.pk).select_related("region")


def next_change(found: Iterable[HospitalStatus], now: datetime) -> datetime:
    return min((status.changes_at for status in found), default=now + timedelta(days=1))
