"""The end of a diversion: a reminder before it, and reopening where the region has chosen that."""

from datetime import datetime, timedelta

from django.urls import reverse

from alerts.services import Message, send
from facilities import wording
from facilities.models import Facility
from facilities.queries import Staff
from facilities.roles import SUPERVISOR
from statewide.models import CurrentStatus
from statewide.services import reopen

WARNED_BEFORE = timedelta(minutes=15)


def watch(*, now: datetime) -> None:
    near = CurrentStatus.objects.filter(
        diversion_until__lte=now + WARNED_BEFORE, facility__active=True
    )
    ends = {c.facility: c.diversion_until for c in near.select_related("facility__region")}
    staff = Staff(ends)
    reminders = [_reminder(f, end, staff) for f, end in ends.items() if end and end > now]
    send(messages=reminders, now=now)
    for facility, end in ends.items():
        if end and end <= now and facility.region.reopen_diversions:
            reopen(facility=facility, now=now)


def _reminder(facility: Facility, end: datetime, staff: Staff) -> Message:
    when = wording.clock(end, facility.zone)
    then = "you as open" if facility.region.reopen_diversions else "it as expired"
    return Message(
        key=f"diversion.ending:{facility.pk}:{end.timestamp():.0f}",
        subject=f"{facility}: your diversion ends at {when}",
        body=f"Extend it or end it. If you do neither, from {when} the board shows {then}.",
        link=reverse("diversion", args=[facility.code]),
        link_text="Extend or end the diversion",
        people=[*staff.reporters(facility), *staff.at(facility, SUPERVISOR)],
    )
