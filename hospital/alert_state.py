"""The part of a status that alerts announce, and whether it differs from the last announcement."""

from collections.abc import Mapping
from typing import NamedTuple

from alerts import kinds
from alerts.models import Condition
from hospital.status import HospitalStatus


class AlertState(NamedTuple):
    """The announced part of a status, as plain data that a snapshot can store as JSON."""

    diversion: str
    diversion_ends_at: float | None  # a timestamp
    overdue: str  # the names of the overdue reports, with commas between


def alert_state(status: HospitalStatus) -> AlertState:
    ems = status.ems
    services = sorted(service.casefold() for service in ems.services)
    return AlertState(
        diversion="|".join([ems.state or "", *services, *["expired"] * ems.expired]),
        diversion_ends_at=ems.until.timestamp() if ems.until else None,
        overdue=",".join(status.overdue),
    )


def unannounced(states: Mapping[int, AlertState]) -> set[int]:
    """Return the ids of the facilities that have something to announce. It takes no lock."""
    stored = Condition.objects.filter(
        facility__in=list(states), kind__in=[kinds.DIVERSION.key, kinds.OVERDUE.key]
    )
    last = {
        (pk, kind): (state, ends_at.timestamp() if ends_at else None)
        for pk, kind, state, ends_at in stored.values_list("facility", "kind", "state", "ends_at")
    }

    def differs(pk: int, state: AlertState) -> bool:
        diversion, ended_at = last.get((pk, kinds.DIVERSION.key), ("", None))
        overdue, _ = last.get((pk, kinds.OVERDUE.key), ("", None))
        ends_at = state.diversion_ends_at
        end_moved = bool(ended_at and ends_at and ended_at != ends_at)
        return end_moved or (diversion, overdue) != (state.diversion, state.overdue)

    return {pk for pk, state in states.items() if differs(pk, state)}
