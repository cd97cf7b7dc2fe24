"""Alerts that need more than one instrument, or that the clock alone can cause."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from alerts import kinds
from alerts.services import Message, send
from alerts.services.events import Event, announce, last_states, told_of_closure
from facilities import fault_isolation, journal, wording
from facilities.access import Actor
from facilities.models import Facility, JournalEntry, Person
from facilities.queries import Staff
from facilities.roles import SUPERVISOR
from hospital.ems import CLOSED, Ems
from hospital.status import HospitalStatus, statuses
from hospital.surge.triggers import announce_triggers, recommending

BATCH = 200  # facilities locked at a time, so that a sweep never keeps a nurse waiting long
# A follower's locks last until its whole batch commits, and a save waits only seconds for one.
FOLLOWED_AT_ONCE = 40
READ_AT_ONCE = 5000
_CURSOR = "conditions"
_CHANGES, _TRIGGERS = "watch_journal", "watch_journal.triggers"
_WATCHED = ("status.", "disaster.", "ed_impact.", "worksheet.", "level.changed")
_TRIGGERING = (
    "delay.",
    "census.",
    "unit.",
    "service.",
    "worksheet.",
    "facility.changed",
    "surge_plan.",
)
_RANKS = {None: 0, "open": 0, "special": 1, "full": 2, CLOSED: 2}


def watch_journal(*, now: datetime) -> None:
    def announce_all(touched: Iterable[Facility], triggering: Iterable[Facility]) -> None:
        # Apart, so that a damaged bed plan or surge plan keeps back as little as it can.
        _locked(_CHANGES, touched, _announce, now, complete=False)
        _locked(_TRIGGERS, triggering, announce_triggers, now, complete=False)

    def handle(entries: Sequence[JournalEntry]) -> None:
        touched = {e.facility_id for e in entries if e.facility_id and _may_alert(e)}
        triggering = {e.facility_id for e in entries if e.facility_id and _may_trigger(e)}
        announce_all(_active().filter(pk__in=touched), _active().filter(pk__in=triggering))

    journal.follow(_CURSOR, handle, shorten=_of_few_hospitals)
    again = [
        list(fault_isolation.failing(job, Facility.objects.all())) for job in (_CHANGES, _TRIGGERS)
    ]
    for start in range(0, max(map(len, again)), FOLLOWED_AT_ONCE):
        # Under the cursor, or a success here could clear a fault that another worker just stored.
        with transaction.atomic():
            journal.take_turn(_CURSOR)
            announce_all(*(each[start : start + FOLLOWED_AT_ONCE] for each in again))


def watch_clock(*, now: datetime) -> None:
    def read(some: Sequence[Facility]) -> list[tuple[HospitalStatus, bool]]:
        return [(status, has_changed(status)) for status in _read(some, now)]

    def has_changed(status: HospitalStatus) -> bool:
        said = diversions.get(status.facility.pk, ""), overdue.get(status.facility.pk, "")
        return said != (_ems_state(status.ems), ",".join(status.overdue))

    def remind(some: Sequence[Facility]) -> None:
        staff = Staff(some)
        send(messages=[_reminder(late[facility], staff) for facility in some], now=now)

    diversions, overdue = last_states(kinds.DIVERSION), last_states(kinds.OVERDUE)
    found = fault_isolation.confine("watch_clock", _active(), read, batch=READ_AT_ONCE).results
    changed = [status.facility for status, differs in found if differs]
    _locked("watch_clock.alerts", changed, _announce, now)
    triggered = _active().filter(pk__in=recommending())
    _locked("watch_clock.triggers", triggered, announce_triggers, now, batch=1)  # each is slow
    late = {status.facility: status for status, _ in found if "status" in status.overdue}
    fault_isolation.confine("watch_clock.reminders", late, remind)


def _locked(
    job: str,
    facilities: Iterable[Facility],
    work: Callable[[Sequence[Facility], datetime], None],
    now: datetime,
    *,
    batch: int = BATCH,
    complete: bool = True,
) -> None:
    """Read again under the locks, so that what is announced is what stands."""

    def run(some: Sequence[Facility]) -> None:
        # By a clock read before the wait, an expiry announced meanwhile would be taken back.
        work(list(_among(some)), max(now, timezone.now()))

    fault_isolation.confine(job, facilities, run, lock=True, batch=batch, complete=complete)


def _active() -> QuerySet[Facility]:
    return Actor.system().facilities().filter(active=True)


def _among(some: Sequence[Facility]) -> QuerySet[Facility]:
    return _active().filter(pk__in=[facility.pk for facility in some])


def _read(some: Sequence[Facility], now: datetime) -> list[HospitalStatus]:
    """Raise for a status that cannot be read, from whose blanks nothing may be announced."""
    with fault_isolation.raising():
        return statuses(_among(some), now)


def _of_few_hospitals(entries: Iterable[JournalEntry]) -> Iterator[JournalEntry]:
    """Yield entries until one more hospital would have to be locked than a batch may hold."""
    hospitals = set()
    for entry in entries:
        if entry.facility_id and (_may_alert(entry) or _may_trigger(entry)):
            hospitals.add(entry.facility_id)
        if len(hospitals) > FOLLOWED_AT_ONCE:
            return
        yield entry


def _may_alert(entry: JournalEntry) -> bool:
    return entry.action.startswith(_WATCHED) and not entry.data.get("imported")


def _may_trigger(entry: JournalEntry) -> bool:
    """A census from a file may be the present one. Worksheets from a file are history."""
    is_history = entry.action.startswith("worksheet.") and entry.data.get("imported")
    return entry.action.startswith(_TRIGGERING) and not is_history


def _announce(held: Sequence[Facility], now: datetime) -> None:
    found = _read(held, now)
    staff, before = Staff(held), last_states(kinds.OVERDUE, [facility.pk for facility in held])
    events = [_ems_event(status) for status in found]
    for status in found:
        was = before.get(status.facility.pk, "").split(",")
        newly_late = set(status.overdue) - set(was)
        events.append(_overdue_event(status, _chased(status.facility, newly_late, staff)))
    announce(actor=Actor.system(), events=events, now=now)


def _chased(facility: Facility, newly_late: set[str], staff: Staff) -> list[Person]:
    """Those whom a reminder tells of this in the same minute."""
    # The ED impact score falls due with the worksheet, and one check-in takes both.
    if newly_late - {"ed_impact"} == {"worksheet"}:
        return staff.at(facility, SUPERVISOR)
    return staff.reporters(facility) if newly_late == {"status"} else []


def _ems_state(ems: Ems) -> str:
    services = sorted(service.casefold() for service in ems.services)
    return "|".join([ems.state or "", *services, *["expired"] * ems.expired])


def _ems_event(status: HospitalStatus) -> Event:
    ems, zone = status.ems, status.facility.zone
    what = ems.label.lower() + (f" for {', '.join(ems.services)}" if ems.services else "")
    if ems.state is None:
        headline = "no longer closed, but has not reported whether it takes ambulances"
    elif ems.until is None:
        headline = f"{what} to ambulances"
    elif ems.expired:
        headline = f"its {what} expired at {wording.clock(ems.until, zone)} and is unconfirmed"
    else:
        headline = f"on {what} until {wording.day_and_clock(ems.until, zone)}"
    if ems.stale and ems.observed_at:
        headline += f", as of {wording.day_and_clock(ems.observed_at, zone)}"
    about_the_end = ""
    if ems.until and ems.expired:
        about_the_end = f"It expired {wording.day_and_clock(ems.until, zone)}."
    elif ems.until:
        about_the_end = "You will be told if it is extended, and when it ends or expires."
    return Event(
        status.facility,
        kinds.DIVERSION,
        state=_ems_state(ems),
        rank=_RANKS[ems.state],
        headline=headline,
        detail="\n".join(filter(None, [ems.reason, about_the_end])),
        already_told=told_of_closure(status.facility) if ems.state == CLOSED else (),
        ends_at=ems.until,
    )


def _overdue_event(status: HospitalStatus, already_told: Sequence[Person]) -> Event:
    names = status.overdue_names
    return Event(
        status.facility,
        kinds.OVERDUE,
        state=",".join(status.overdue),
        rank=int(bool(names)),
        headline=f"overdue with its {names}" if names else "nothing is overdue any more",
        already_told=already_told,
    )


def _reminder(status: HospitalStatus, staff: Staff) -> Message:
    facility, confirmed_at, level = (
        status.facility,
        status.standing.confirmed_at,
        status.surge.active,
    )
    assert status.standing.overdue_at is not None
    when = confirmed_at and wording.day_and_clock(confirmed_at, facility.zone)
    said = f"was last confirmed {when}" if when else "has not been reported"
    during = f" {level.name} is active, so it is due more often." if level else ""
    return Message(
        key=f"status.due:{facility.pk}:{status.standing.overdue_at.timestamp():.0f}",
        subject=f"{facility}: confirm your status",
        body=f"The status of {facility} {said}. The board shows it as overdue.{during}",
        link=facility.get_absolute_url() if level else reverse("check_in", args=[facility.code]),
        link_text="Confirm or change it" if level else "Check in",
        people=staff.reporters(facility),
    )
