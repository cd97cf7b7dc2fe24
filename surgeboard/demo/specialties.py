"""Specialty availability: all as usual, but for one closure and one that is planned."""

from datetime import datetime, time, timedelta
from functools import partial

from edimpact.models import SpecialtyReport
from edimpact.queries import ed_of
from edimpact.rules.specialties import STARTS_WITH
from edimpact.services.specialties import report_specialty
from facilities.roles import REPORTER
from surgeboard.demo.situations import CT_IS_DOWN, HELIPAD_WILL_CLOSE, HOUR
from surgeboard.demo.stage import Stage


def report_all(stage: Stage, now: datetime) -> None:
    for _, facility in stage.hospitals():
        by = stage.on_duty(facility, REPORTER, now.date())
        for each in STARTS_WITH:
            usual = next(iter(each.statuses))
            report_specialty(actor=by, facility=facility, specialty=each.key, status=usual, now=now)


def close_ct(stage: Stage, now: datetime) -> None:
    facility = stage.facility(CT_IS_DOWN)
    by = stage.on_duty(facility, REPORTER, now.date())
    report_specialty(actor=by, facility=facility, specialty="ct_scanner", status="closed", now=now)


def plan_closure(stage: Stage, now: datetime) -> None:
    """Plan a closure of the helipad for tomorrow morning, and another once that is over."""
    facility = next((f for h, f in stage.hospitals() if h.code == HELIPAD_WILL_CLOSE), None)
    if not facility or stage.visited(SpecialtyReport, facility, facility.schedule.current(now)):
        return
    listed = {each.specialty.key: each for each in ed_of(facility, now).specialties}
    helipad = listed.get("helipad")
    if not helipad or helipad.planned or (helipad.unusual and not helipad.expired):
        return
    by = stage.on_duty(facility, REPORTER, now.date())
    report = partial(report_specialty, actor=by, facility=facility, specialty="helipad", now=now)
    if helipad.expired:
        report(status="open")
    tomorrow = facility.schedule.today(now) + timedelta(days=1)
    begin = datetime.combine(tomorrow, time(8), facility.zone)
    report(status="closed", begin=begin, end=begin + 4 * HOUR)
