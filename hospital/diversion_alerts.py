"""The alert that a hospital is diverting ambulances, is closed to them, or is open again.

`hospital.alerting` announces it, after a report and when the clock ends a diversion.
"""

from alerts import kinds
from alerts.services.events import Event, closure_recipients
from facilities import wording
from hospital.alert_state import alert_state
from hospital.ems import CLOSED
from hospital.status import HospitalStatus

_RANKS = {None: 0, "open": 0, "special": 1, "full": 2, CLOSED: 2}


def diversion_event(status: HospitalStatus) -> Event:
    ems, zone = status.ems, status.facility.zone
    what = ems.label.lower() + (f" for {', '.join(ems.services)}" if ems.services else "")
    if ems.state is None:
        headline = "no longer closed, but has not reported whether it takes ambulances"
    elif ems.until is None:
        headline = f"{what} to ambulances"
    elif ems.expired:
        headline = (
            f"its {what} expired at {wording.format_time(ems.until, zone)} and is unconfirmed"
        )
    else:
        headline = f"on {what} until {wording.format_datetime(ems.until, zone)}"
    if ems.stale and ems.observed_at:
        headline += f", as of {wording.format_datetime(ems.observed_at, zone)}"
    about_the_end = ""
    if ems.until and ems.expired:
        about_the_end = f"It expired {wording.format_datetime(ems.until, zone)}."
    elif ems.until:
        about_the_end = "You will be told if it is extended, and when it ends or expires."
    return Event(
        status.facility,
        kinds.DIVERSION,
        state=alert_state(status).diversion,
        rank=_RANKS[ems.state],
        headline=headline,
        detail="\n".join(filter(None, [ems.reason, about_the_end])),
        already_told=closure_recipients(status.facility) if ems.state == CLOSED else (),
        ends_at=ems.until,
    )
