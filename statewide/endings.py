"""The end of a diversion: a reminder before it, and reopening where the region has chosen that."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.urls import reverse

from alerts.services import Message, send
from facilities import fault_isolation, wording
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
    running = {facility: end for facility, end in ends.items() if end and end > now}

    def remind(some: Sequence[Facility]) -> None:
        staff = Staff(some)
        send(messages=[_reminder(facility, running[facility], staff) for facility in some], now=now)

    fault_isolation.confine("watch_diversions", running, remind)
    ended = [f for f in ends if f not in running and f.region.reopen_diversions]
    fault_isolation.confine_each(
        "watch_diversions.reopening", ended, lambda each: reopen(facility=each, now=now), lock=True
    )


def _reminder(facility: Facility, end: datetime, staff: Staff) -> Message:
    when, dated = wording.clock(end, facility.zone), wording.day_and_clock(end, facility.zone)
    then = "you as open" if facility.region.reopen_diversions else "it as expired"
    return Message(
        key=f"diversion.ending:{facility.pk}:{end.timestamp():.0f}",
        subject=f"{facility}: your diversion ends at {when}",
        body=f"Extend it or end it. If you do neither, from {dated} the board shows {then}.",
        link=reverse("diversion", args=[facility.code]),
        link_text="Extend or end the diversion",
        people=[*staff.reporters(facility), *staff.at(facility, SUPERVISOR)],
    )
