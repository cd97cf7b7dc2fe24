"""One hospital's instruments as one status. Every board and feed reads this."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import QuerySet

from facilities.models import Facility
from surge.queries import WorksheetStatus, WorksheetStatuses


@dataclass(frozen=True, slots=True)
class HospitalStatus:
    facility: Facility
    worksheet: WorksheetStatus

    @property
    def overdue(self) -> list[str]:
        return ["worksheet"] if self.worksheet.overdue else []

    @property
    def stale(self) -> list[str]:
        return ["worksheet"] if self.worksheet.stale else []

    @property
    def changes_at(self) -> datetime:
        """The next moment at which the clock alone may change this status."""
        return self.worksheet.expectation.changes_at


def statuses(facilities: QuerySet[Facility], now: datetime) -> list[HospitalStatus]:
    """Read in the same few queries, however many facilities there are."""
    worksheets = WorksheetStatuses(facilities, now)
    return [HospitalStatus(facility, worksheets.of(facility)) for facility in facilities]


def status_of(facility: Facility, now: datetime) -> HospitalStatus:
    return statuses(alone(facility), now)[0]


def alone(facility: Facility) -> QuerySet[Facility]:
    return Facility.objects.filter(pk=facility.pk).select_related("region")


def next_change(found: Iterable[HospitalStatus], now: datetime) -> datetime:
    return min((status.changes_at for status in found), default=now + timedelta(days=1))
