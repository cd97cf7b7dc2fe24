from datetime import datetime, timedelta

from django.db.models import QuerySet

from facilities.access import Actor
from facilities.models import Facility
from facilities.queries import history_of
from statewide.models import CurrentStatus, StatusReport, unpack
from statewide.rules.standing import Standing, Urgency


class Standings:
    """The current statuses of many facilities, read in one query."""

    def __init__(self, facilities: QuerySet[Facility], now: datetime) -> None:
        self._now = now
        rows = CurrentStatus.objects.filter(facility__in=facilities.values("pk"))
        self._elements = dict(rows.values_list("facility", "elements"))

    def of(self, facility: Facility, urgency: Urgency | None = None) -> Standing:
        return Standing(
            unpack(self._elements.get(facility.pk, {})),
            interval=timedelta(hours=facility.region.status_hours),
            reopens=facility.region.reopen_diversions,
            now=self._now,
            urgency=urgency,
        )


def standing_of(facility: Facility, now: datetime) -> Standing:
    return Standings(Facility.objects.filter(pk=facility.pk), now).of(facility)


def reports(actor: Actor, facility: Facility, element: str = "") -> QuerySet[StatusReport]:
    found = history_of(actor, facility, StatusReport.objects)
    return found.filter(stored__has_key=element) if element else found
