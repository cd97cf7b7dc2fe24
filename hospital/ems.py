"""Whether an ambulance can go to a hospital. Every board, feed and alert reads it from here."""

from datetime import datetime
from typing import NamedTuple

from edimpact.models import InternalDisaster
from statewide.rules.status import StatewideStatus
from statewide.rules.terms import CLOSED_TO_EMS, DIVERSION

CLOSED = "closed"
STATES = (CLOSED, "full", "special", "open")  # the worst first


class Ems(NamedTuple):
    state: str | None  # None if never reported
    reason: str = ""
    services: tuple[str, ...] = ()
    until: datetime | None = None
    expired: bool = False
    observed_at: datetime | None = None
    stale: bool = False
    unreadable: bool = False

    @property
    def label(self) -> str:
        if self.state is None:
            return "Cannot be read" if self.unreadable else "Not reported"
        return "Closed" if self.state == CLOSED else DIVERSION.terms[self.state].label

    @property
    def tone(self) -> str:
        if self.state is None:
            return ""
        return "red" if self.state == CLOSED else DIVERSION.terms[self.state].tone

    @property
    def unconfirmed(self) -> bool:
        """Whether to call before relying on it. A closure stands until it is lifted."""
        return self.state != CLOSED and (self.state is None or self.expired or self.stale)


UNREADABLE = Ems(None, stale=True, unreadable=True)


def ems(standing: StatewideStatus, disaster: InternalDisaster | None) -> Ems:
    if disaster:
        return Ems(CLOSED, f"Internal disaster: {disaster.cause}", observed_at=disaster.observed_at)
    facility = standing.shown("facility_status")
    if facility.term and facility.value in CLOSED_TO_EMS:
        reason = f"Facility {facility.term.label.lower()}: {facility.comment}"
        return Ems(CLOSED, reason, observed_at=facility.observed_at, stale=facility.stale)
    diversion = standing.shown("diversion")
    return Ems(
        diversion.value,
        reason=diversion.comment,
        services=tuple(standing.value("diversion_services") or ()),
        until=standing.value("diversion_until"),
        expired=standing.expired,
        observed_at=diversion.observed_at,
        stale=diversion.stale,
    )
