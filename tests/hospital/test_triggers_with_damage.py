"""A surge trigger needs none of the status terms, so damage to those does not hold it back."""

from datetime import timedelta

from django.utils import timezone

from facilities.access import Actor
from hospital.surge.triggers import facilities_with_triggers
from hospital.tasks import watch_clock, watch_journal
from statewide.models import CurrentStatus
from surgeplan.services.plan import record_delays
from tests.alerts.telling import heard, set_status

RECOMMENDED = "Level I of the surge plan is recommended"


def damage_status():
    assert CurrentStatus.objects.update(elements={"diversion": []})


def report_long_wait(facility):
    now = timezone.now()
    record_delays(actor=Actor.operator(), facility=facility, minutes={"triage": 45}, now=now)
    watch_journal()


def test_it_is_announced_once_although_the_status_cannot_be_read(hospital, supervisor):
    set_status(hospital, diversion="open")
    damage_status()
    report_long_wait(hospital)
    assert heard(supervisor, "trigger") == [RECOMMENDED]

    set_status(hospital, diversion="open")  # which repairs the record
    watch_clock()
    assert heard(supervisor, "trigger") == [RECOMMENDED]


def test_it_lapses_although_the_status_cannot_be_read(hospital, supervisor, clock):
    set_status(hospital, diversion="open")
    report_long_wait(hospital)
    assert facilities_with_triggers() == [hospital.pk]

    damage_status()
    clock(timezone.now() + timedelta(days=1))
    watch_clock()
    assert facilities_with_triggers() == []
