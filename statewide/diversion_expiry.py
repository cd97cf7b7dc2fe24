"""Reminding hospitals before a diversion ends, and reopening them if their region chooses that."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.urls import reverse

from alerts.services import Message, send
from facilities import fault_isolation, wording
from facilities.models import Facility
from facilities.queries import StaffDirectory
from facilities.roles import SUPERVISOR
from statewide.models import CurrentStatus
from statewide.services import reopen

WARNED_BEFORE = timedelta(minutes=15)


def process_ending_diversions(*, now: datetime) -> None:
    statuses = CurrentStatus.objects.filter(facility__active=True).select_related(
        "facility__region"
    )
    near = statuses.filter(diversion_until__gt=now, diversion_until__lte=now + WARNED_BEFORE)
    running = {each.facility: each.diversion_until for each in near if each.diversion_until}

    def remind(some: Sequence[Facility]) -> None:
        staff = StaffDirectory(some)
        send(messages=[_reminder(facility, running[facility], staff) for facility in some], now=now)

    fault_isolation.run_isolated("watch_diversions", running, remind)
    # In other regions an expired diversion stays until someone confirms it, so nothing is stored.
    expired = statuses.filter(diversion_until__lte=now, facility__region__reopen_diversions=True)
    ended = [each.facility for each in expired]
    fault_isolation.run_each_isolated(
        "watch_diversions.reopening", ended, lambda each: reopen(facility=each, now=now), lock=True
    )


def _reminder(facility: Facility, end: datetime, staff: StaffDirectory) -> Message:
    when, dated = (
        wording.format_time(end, facility.zone),
        wording.format_datetime(end, facility.zone),
    )
    then = "you as open" if facility.region.reopen_diversions else "it as expired"
    return Message(
        key=f"diversion.ending:{facility.pk}:{end.timestamp():.0f}",
        subject=f"{facility}: your diversion ends at {when}",
        body=f"Extend it or end it. If you do neither, from {dated} the board shows {then}.",
        link=reverse("diversion", args=[facility.code]),
        link_text="Extend or end the diversion",
        people=[*staff.reporters(facility), *staff.at(facility, SUPERVISOR)],
    )
