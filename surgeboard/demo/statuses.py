"""Reporting the scripted situations, and renewing them while the demo runs."""

from datetime import datetime

from facilities.access import Actor
from facilities.roles import REPORTER
from statewide.models import StatusReport
from statewide.queries import StatewideStatuses
from statewide.services import report_status
from surgeboard.demo.situations import EXPIRED, HOUR, LASTING, NEVER_CONFIRMS, Situation
from surgeboard.demo.stage import Stage

EXTENDED_WITHIN = HOUR / 3  # of a diversion's end, which is before the hospital is reminded
CONFIRMED_AFTER = 20 * HOUR  # so that a missed check-in does not make a second status overdue
EXPIRES_AGAIN_AFTER = 8 * HOUR


def begin(situation: Situation, stage: Stage, now: datetime) -> None:
    facility = stage.facility(situation.code)
    end = {"diversion_until": now + situation.lasts} if situation.lasts else {}
    report_status(
        actor=stage.on_duty(facility, REPORTER, now.date()),
        facility=facility,
        values=situation.values | end,
        observed_at=now,
        now=now,
    )


def keep_up(stage: Stage, now: datetime) -> None:
    standings = StatewideStatuses(Actor.system().facilities(), now)
    for hospital, facility in stage.hospitals():
        if stage.visited(StatusReport, facility, facility.schedule.current(now)):
            continue
        standing = standings.of(facility)
        end = standing.value("diversion_until")
        ending = end is not None and end - now < EXTENDED_WITHIN
        for situation in (each for each in LASTING if each.code == hospital.code):
            if not situation.holds(standing) or (situation.lasts and ending):
                begin(situation, stage, now)
        unconfirmed_for = now - (standing.confirmed_at or now)
        if hospital.code == EXPIRED.code:
            if now - standing.held["diversion"].observed_at > EXPIRES_AGAIN_AFTER:
                begin(EXPIRED, stage, now - EXPIRED.began)
        elif hospital.code != NEVER_CONFIRMS and unconfirmed_for > CONFIRMED_AFTER:
            by = stage.on_duty(facility, REPORTER, now.date())
            report_status(
                actor=by, facility=facility, values={}, still_correct=["statuses"], now=now
            )
