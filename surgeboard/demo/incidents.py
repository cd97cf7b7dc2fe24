"""The demo's surge plan: one hospital at Level II, and a trigger and a history at the nurse's."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from bscet.services.opening import close_unit, open_unit
from facilities.access import Actor
from facilities.models import Facility, Person
from facilities.roles import REPORTER, SUPERVISOR
from statewide.models import StatusReport
from statewide.queries import statewide_status_of
from statewide.services import report_status
from surgeboard.demo.censuses import manager
from surgeboard.demo.hospitals import HOME
from surgeboard.demo.pressure import dice
from surgeboard.demo.situations import HOUR, IN_A_SURGE
from surgeboard.demo.stage import Stage
from surgeplan.models import DelayReport, ResourceRequest
from surgeplan.queries import running_activation
from surgeplan.services.accommodations import record_decision, save_draft
from surgeplan.services.activations import change_level, tick
from surgeplan.services.plan import record_delays
from surgeplan.services.requests import answer_request, request_level, request_resource

RENEWED_AFTER = 0.75 * HOUR
NEEDED_IN = 12 * HOUR
PERMITTED_FOR = timedelta(days=14)
OVERFLOW = "PACU"
ACCOMMODATION = {
    "office": "Sample Department of Public Health, licensing office",
    "contact": "Administrator on call, 555-0102",
    "problem": "Every staffed bed is taken, and admitted patients are waiting in the ED’s halls.",
    "beds": 40,
    "facts": ["rescheduled", "discharged", "diversion"],
}


class Scene:
    """One hospital's staff, at one moment."""

    def __init__(self, code: str, stage: Stage, now: datetime, *, drill: bool = False) -> None:
        self.stage, self.now, self.drill = stage, now, drill
        self.facility: Facility = stage.facility(code)
        self.supervisor = stage.on_duty(self.facility, SUPERVISOR, "surge")
        self.nurse = stage.on_duty(self.facility, REPORTER, now.date())

    def by(self, actor: Actor) -> dict[str, Any]:
        return {"actor": actor, "facility": self.facility, "now": self.now}

    def level(self, level: int, reason: str) -> None:
        change_level(level=level, reason=reason, drill=self.drill, **self.by(self.supervisor))

    def tick(self, *steps: str) -> None:
        activation = running_activation(self.facility, self.drill)
        assert activation is not None
        for step in steps:
            by = self.supervisor if "activation" in step or "scope" in step else self.nurse
            tick(actor=by, activation=activation, step=step, done=True, now=self.now)

    def status(self, **values: str) -> None:
        report_status(
            values=values, still_correct=["statuses"], observed_at=self.now, **self.by(self.nurse)
        )

    def delays(self, triage: int, turnaround: int) -> None:
        record_delays(minutes={"triage": triage, "turnaround": turnaround}, **self.by(self.nurse))

    def ask(self, what: str, quantity: int) -> None:
        request_resource(
            what=what,
            quantity=quantity,
            needed_by=self.now + NEEDED_IN,
            **self.by(self.supervisor),
        )

    def supply(self, said: str) -> None:
        asked = ResourceRequest.objects.get(facility=self.facility, outcome="")
        coordinator = Actor(Person.objects.get(username="coordinator"), "page")
        answer_request(actor=coordinator, asked=asked, outcome="filled", said=said, now=self.now)

    def ask_for_level(self, level: int, reason: str) -> None:
        request_level(level=level, reason=reason, **self.by(self.supervisor))

    def obtain_permission(self) -> None:
        draft = save_draft(draft=None, values=ACCOMMODATION, **self.by(self.supervisor))
        record_decision(
            actor=self.supervisor,
            draft=draft,
            granted=True,
            given_by="Yara Thornapple, district manager",
            conditions="Keep the exits clear, and send the census each morning.",
            starts_at=self.now,
            ends_at=self.now + PERMITTED_FOR,
            now=self.now,
        )

    def open_overflow(self) -> None:
        by = manager(self.stage, self.facility)
        open_unit(unit=OVERFLOW, census={"occupied": 0}, **self.by(by))

    def close_overflow(self) -> None:
        close_unit(unit=OVERFLOW, **self.by(manager(self.stage, self.facility)))


Beat = tuple[float, Callable[[Scene], None]]  # hours before the demo started, and what was done

_DRILL: tuple[Beat, ...] = (
    (46.0, lambda s: s.level(2, "Quarterly exercise: a bus crash with 30 injured")),
    (45.9, lambda s: s.tick("2-activation-0", "2-alert-0", "call-0", "call-2")),
    (45.6, lambda s: s.tick("2-scope-0", "2-scope-1", "2-staffing-0")),
    (45.2, lambda s: s.level(0, "The exercise is over")),
)
# Inside the days that have a census, so that its report has a chart.
_PAST: tuple[Beat, ...] = (
    (34.1, lambda s: s.delays(48, 36)),
    (34.0, lambda s: s.level(1, "Triage is 48 minutes behind after a highway pile-up")),
    (33.9, lambda s: s.tick("1-activation-0", "1-activation-1", "1-alert-0", "call-0")),
    (33.8, lambda s: s.status(clinical="level_1")),
    (33.5, lambda s: s.tick("1-staffing-0", "1-beds-0", "1-status-0", "1-discharge-0")),
    (33.0, lambda s: s.level(2, "More patients are coming, and EMS must spread them")),
    (32.9, lambda s: s.status(clinical="level_2", eoc="activated")),
    (32.8, Scene.open_overflow),
    (32.7, lambda s: s.tick("2-activation-0", "2-alert-0", "2-beds-0", "2-beds-1")),
    (32.5, lambda s: s.ask("Stretchers", 10)),
    (32.0, Scene.status),
    (31.7, lambda s: s.supply("Lent by Lantern Hill Hospital")),
    (31.3, lambda s: s.delays(14, 18)),
    (31.2, Scene.close_overflow),
    (31.1, lambda s: s.status(clinical="normal", eoc="inactive")),
    (31.0, lambda s: s.level(0, "The waiting room has cleared")),
)
_PRESENT: tuple[Beat, ...] = (
    (4.7, lambda s: s.delays(55, 42)),
    (4.6, lambda s: s.level(1, "Triage is 55 minutes behind, and ambulances are queuing")),
    (4.5, lambda s: s.tick("1-activation-0", "1-activation-1", "1-alert-0", "call-0", "call-2")),
    (4.5, Scene.status),
    (4.0, lambda s: s.tick("1-scope-0", "1-staffing-0", "1-beds-0", "1-status-0", "1-status-2")),
    (3.6, Scene.status),
    (3.2, lambda s: s.level(2, "No inpatient beds are left, and transfers need the region")),
    (3.1, lambda s: s.status(eoc="activated")),
    (3.0, lambda s: s.tick("2-activation-0", "2-activation-1", "2-alert-0", "2-alert-1")),
    (2.8, lambda s: s.ask("Portable cardiac monitors", 12)),
    (2.4, lambda s: s.tick("2-scope-1", "2-staffing-0", "2-beds-0", "2-status-0")),
    (2.2, Scene.status),
    (2.0, Scene.obtain_permission),
    (1.5, lambda s: s.supply("On their way from the regional cache")),
    (1.3, Scene.status),
    (0.8, lambda s: s.ask("Critical care nurses for the next shift", 6)),
    (0.5, lambda s: s.ask_for_level(3, "The hospitals nearby cannot take more transfers")),
)


def _play(
    beat: Callable[[Scene], None], code: str, drill: bool, stage: Stage, now: datetime
) -> None:
    beat(Scene(code, stage, now, drill=drill))


STORY = tuple(
    (hours * HOUR, partial(_play, beat, code, drill))
    for code, drill, beats in (
        (HOME.code, True, _DRILL),
        (HOME.code, False, _PAST),
        (IN_A_SURGE, False, _PRESENT),
    )
    for hours, beat in beats
)


def keep_up(stage: Stage, now: datetime) -> None:
    """Keep delays, statuses and resource requests fresh.

    No level is changed here, so one that a visitor has changed stays so.
    """
    for hospital, facility in stage.hospitals():
        if hospital == HOME:
            _keep_delays(Scene(hospital.code, stage, now))
        elif hospital.code == IN_A_SURGE and running_activation(facility, drill=False):
            scene = Scene(hospital.code, stage, now)
            _keep_delays(scene)
            _keep_status(scene)
            _keep_asking(scene)


def _keep_delays(scene: Scene) -> None:
    last = DelayReport.objects.filter(facility=scene.facility).order_by("id").last()
    if last and (scene.stage.by_a_visitor(last) or scene.now - last.observed_at < RENEWED_AFTER):
        return
    chance = dice("delays", scene.facility.code, scene.now)
    worse = 0 if scene.facility.code == HOME.code else 20
    scene.delays(chance.randint(36, 48) + worse, chance.randint(18, 27) + worse)


def _keep_status(scene: Scene) -> None:
    facility, now = scene.facility, scene.now
    standing = statewide_status_of(facility, now)
    # To confirm a visitor's diversion after its end would extend it.
    if standing.expired and scene.stage.visited(
        StatusReport, facility, facility.schedule.current(now)
    ):
        return
    if standing.confirmed_at and now - standing.confirmed_at >= RENEWED_AFTER:
        scene.status()


def _keep_asking(scene: Scene) -> None:
    """Withdraw each scripted resource request that has lapsed, and make it again."""
    lapsed = ResourceRequest.objects.filter(
        facility=scene.facility, drill=False, outcome="", needed_by__lte=scene.now
    )
    for asked in lapsed:
        if not scene.stage.by_a_visitor(asked):
            answer_request(actor=scene.supervisor, asked=asked, outcome="withdrawn", now=scene.now)
            scene.ask(asked.what, asked.quantity)
