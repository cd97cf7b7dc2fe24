from collections.abc import Mapping
from datetime import datetime, timedelta

from django.db.models import QuerySet

from facilities.access import Actor
from facilities.db.corruption import DAMAGED
from facilities.models import Facility
from facilities.queries import history_of
from statewide.models import CurrentStatus, StatusReport, unpack
from statewide.replay import rebuilt
from statewide.rules.standing import Held, Standing, Urgency


class Standings:
    """The current statuses of many facilities, read in one query."""

    def __init__(self, facilities: QuerySet[Facility], now: datetime) -> None:
        self._now = now
        rows = CurrentStatus.objects.filter(facility__in=facilities.values("pk"))
        self._elements = dict(rows.values_list("facility", "elements"))

    def of(self, facility: Facility, urgency: Urgency | None = None) -> Standing:
        return _standing(facility, unpack(self._elements.get(facility.pk, {})), self._now, urgency)


def standing_of(facility: Facility, now: datetime) -> Standing:
    """A damaged one is rebuilt from the facility's reports, so that the next report repairs it."""
    try:
        standing = Standings(Facility.objects.filter(pk=facility.pk), now).of(facility)
        standing.check()
    except DAMAGED:
        return _standing(facility, rebuilt(facility), now)
    return standing


def _standing(
    facility: Facility, held: Mapping[str, Held], now: datetime, urgency: Urgency | None = None
) -> Standing:
    return Standing(
        held,
        interval=timedelta(hours=facility.region.status_hours),
        reopens=facility.region.reopen_diversions,
        now=now,
        urgency=urgency,
    )


def reports(actor: Actor, facility: Facility, element: str = "") -> QuerySet[StatusReport]:
    found = history_of(actor, facility, StatusReport.objects)
    return found.filter(stored__has_key=element) if element else found
