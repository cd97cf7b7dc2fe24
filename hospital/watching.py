"""Alerts that need more than one instrument, or that the clock alone can cause."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from alerts import kinds
from alerts.services import Message, send
from alerts.services.events import Event, announce, last_states
from facilities import journal, wording
from facilities.access import Actor
from facilities.models import Facility, JournalEntry, Person
from facilities.queries import Staff
from facilities.roles import SUPERVISOR
from hospital.ems import CLOSED, Ems
from hospital.status import HospitalStatus, statuses
from hospital.surge.triggers import announce_triggers, recommending

BATCH = 200  # facilities locked at a time, so that a sweep never keeps a nurse waiting long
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
    def handle(entries: Sequence[JournalEntry]) -> None:
        touched = {
            entry.facility_id
            for entry in entries
            if entry.facility_id and entry.action.startswith(_WATCHED)
            if not entry.data.get("imported")
        }
        triggering = {e.facility_id for e in entries if e.facility_id and _may_trigger(e)}
        # Both sets at once, because locks are only ever taken in order.
        held = journal.lock(touched | triggering)
        _announce(touched, now)
        announce_triggers([held[pk] for pk in triggering], max(now, timezone.now()))

    journal.follow("conditions", handle)


def watch_clock(*, now: datetime) -> None:
    found = statuses(Actor.system().facilities().filter(active=True), now)
    diversions, overdue = last_states(kinds.DIVERSION), last_states(kinds.OVERDUE)
    changed = [
        pk
        for status in found
        if diversions.get(pk := status.facility.pk, "") != _ems_state(status.ems)
        or overdue.get(pk, "") != ",".join(status.overdue)
    ]
    for start in range(0, len(changed), BATCH):
        _announce(changed[start : start + BATCH], now)
    for pk in recommending():
        with transaction.atomic():
            announce_triggers(journal.lock([pk]).values(), max(now, timezone.now()))
    late = [status for status in found if status.standing.overdue]
    staff = Staff(status.facility for status in late)
    send(messages=[_reminder(status, staff) for status in late], now=now)


def _may_trigger(entry: JournalEntry) -> bool:
    """A census from a file may be the present one. Worksheets from a file are history."""
    is_history = entry.action.startswith("worksheet.") and entry.data.get("imported")
    return entry.action.startswith(_TRIGGERING) and not is_history


@transaction.atomic
def _announce(facility_ids: Iterable[int], now: datetime) -> None:
    """Read again under the locks, so that what is announced is what stands."""
    held = journal.lock(facility_ids)
    if not held:
        return
    # By a clock read before the wait, an expiry that was announced meanwhile would be taken back.
    now = max(now, timezone.now())
    found = statuses(Actor.system().facilities().filter(pk__in=held, active=True), now)
    staff, before = Staff(held.values()), last_states(kinds.OVERDUE, held)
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
    running = ems.until is not None and not ems.expired
    may_extend = "It may be extended. You will be told when it ends or expires." * running
    return Event(
        status.facility,
        kinds.DIVERSION,
        state=_ems_state(ems),
        rank=_RANKS[ems.state],
        headline=headline,
        detail="\n".join(filter(None, [ems.reason, may_extend])),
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
