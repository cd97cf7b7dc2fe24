"""Queries for facilities' current statuses and for one facility's status reports."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from facilities.access import Actor
from facilities.db.compiled_queries import compiled_query
from facilities.db.corruption import DAMAGED
from facilities.db.facility_ids import Facilities, FacilityIds, ids_of
from facilities.models import Facility
from facilities.queries import history_of
from statewide.element_index import reports_holding
from statewide.models import CurrentStatus, StatusReport, unpack_elements
from statewide.replay import rebuild_from_history
from statewide.rules.status import ElementValue, StatewideStatus, Urgency


class StatewideStatuses:
    """The current statuses of many facilities, read in one query."""

    def __init__(self, facilities: Facilities, now: datetime) -> None:
        self._now = now
        self._elements = dict(_elements(ids_of(facilities)))

    def of(self, facility: Facility, urgency: Urgency | None = None) -> StatewideStatus:
        return _build_status(
            facility, unpack_elements(self._elements.get(facility.pk, {})), self._now, urgency
        )


@compiled_query
def _elements(ids: FacilityIds) -> QuerySet[CurrentStatus, tuple[int, Any]]:
    return CurrentStatus.objects.filter(facility__in=ids).values_list("facility", "elements")


def statewide_status_of(facility: Facility, now: datetime) -> StatewideStatus:
    """Return one facility's current status.

    A damaged status is rebuilt from the facility's reports, so that the next report repairs it.
    """
    try:
        standing = StatewideStatuses([facility.pk], now).of(facility)
        standing.check()
    except DAMAGED:
        return _build_status(facility, rebuild_from_history(facility), now)
    return standing


def _build_status(
    facility: Facility,
    held: Mapping[str, ElementValue],
    now: datetime,
    urgency: Urgency | None = None,
) -> StatewideStatus:
    return StatewideStatus(
        held,
        interval=timedelta(hours=facility.region.status_hours),
        reopens=facility.region.reopen_diversions,
        now=now,
        urgency=urgency,
    )


def reports(actor: Actor, facility: Facility, element: str = "") -> QuerySet[StatusReport]:
    found = history_of(actor, facility, StatusReport.objects)
    return found.filter(reports_holding(facility.pk, element)) if element else found
