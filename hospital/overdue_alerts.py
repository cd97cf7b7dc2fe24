"""The alert that a hospital's reports are overdue, and the reminders to its own staff.

`hospital.alerting` sends both. The worksheet has reminders of its own, in `surge.reminders`.
"""

from collections.abc import Iterator, Sequence

from alerts import kinds
from alerts.services import Message
from alerts.services.events import Event, last_states
from facilities.models import Facility, Person
from facilities.queries import StaffDirectory
from facilities.roles import SUPERVISOR
from hospital.alert_state import alert_state
from hospital.instruments.registry import INSTRUMENTS
from hospital.status import HospitalStatus


def overdue_events(found: Sequence[HospitalStatus]) -> Iterator[Event]:
    """Yield an event for each status. One with nothing overdue may be a recovery."""
    facilities = [status.facility for status in found]
    staff = StaffDirectory(facilities)
    before = last_states(kinds.OVERDUE, [facility.pk for facility in facilities])
    for status in found:
        newly_late = set(status.overdue) - set(before.get(status.facility.pk, "").split(","))
        yield _event(status, _reminded(status.facility, newly_late, staff))


def overdue_reminders(status: HospitalStatus, staff: StaffDirectory) -> list[Message]:
    late = (each for each in INSTRUMENTS if each.key in status.overdue)
    return [message for each in late if (message := each.reminder(status, staff))]


def _reminded(facility: Facility, newly_late: set[str], staff: StaffDirectory) -> list[Person]:
    """Return those who get a reminder of this in the same minute, and so need no alert."""
    # The ED impact score falls due with the worksheet, and one check-in takes both.
    if newly_late - {"ed_impact"} == {"worksheet"}:
        return staff.at(facility, SUPERVISOR)
    return staff.reporters(facility) if newly_late == {"status"} else []


def _event(status: HospitalStatus, already_told: Sequence[Person]) -> Event:
    names = status.overdue_names
    return Event(
        status.facility,
        kinds.OVERDUE,
        state=alert_state(status).overdue,
        rank=int(bool(names)),
        headline=f"overdue with its {names}" if names else "nothing is overdue any more",
        already_told=already_told,
    )
