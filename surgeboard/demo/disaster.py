"""The outside agencies, and an internal disaster that is over. An open one is for a visitor."""

from datetime import datetime, timedelta

from alerts.models import Acknowledgment
from alerts.services.deliveries import acknowledge
from alerts.services.recipients import add_agency
from edimpact.services.disasters import declare_disaster, end_disaster
from facilities.access import Actor
from facilities.models import Region
from facilities.roles import SUPERVISOR
from surgeboard.demo.pressure import dice
from surgeboard.demo.situations import HAD_A_DISASTER, HOUR
from surgeboard.demo.stage import Stage

DECLARED, ANSWERED, ENDED = 21.7 * HOUR, 21.68 * HOUR, 18.9 * HOUR  # before the demo started
CAUSE = "A burst water main has flooded the ED"
NEVER_ANSWERS = "Pretend Ambulance Company"
DISPATCHES = "Example County 9-1-1 Dispatch"
AGENCIES = (
    (DISPATCHES, "dispatch-center@example.org", "555-0191"),
    ("Make-Believe EMS Authority", "ems-authority@example.org", "555-0192"),
    ("Sample Department of Public Health", "public-health@example.org", "555-0193"),
    (NEVER_ANSWERS, "ambulances@example.org", "555-0194"),
)


def add_agencies(region: Region, now: datetime) -> None:
    for name, email, phone in AGENCIES:
        add_agency(
            actor=Actor.system(),
            region=region,
            name=name,
            email=email,
            phone=phone,
            dispatches=name == DISPATCHES,
            now=now,
        )


def declare(stage: Stage, now: datetime) -> None:
    facility = stage.facility(HAD_A_DISASTER)
    by = stage.on_duty(facility, SUPERVISOR, "disaster")
    declare_disaster(actor=by, facility=facility, cause=CAUSE, now=now)


def answer(stage: Stage, now: datetime) -> None:
    asked = Acknowledgment.objects.exclude(agency__name=NEVER_ANSWERS)
    minutes = {each: dice("answer", each).uniform(0, 12) for each in asked}
    for each in sorted(minutes, key=minutes.__getitem__):
        acknowledge(awaited=each, now=now + timedelta(minutes=minutes[each]))


def end(stage: Stage, now: datetime) -> None:
    facility = stage.facility(HAD_A_DISASTER)
    end_disaster(actor=stage.on_duty(facility, SUPERVISOR, "disaster"), facility=facility, now=now)
