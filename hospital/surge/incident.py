"""What the incident page shows of an activation."""

from itertools import groupby
from typing import Any, NamedTuple

from alerts.models import AppriseAddress, Notice
from alerts.queries import agencies_over
from facilities.models import Grant
from facilities.neighbors import nearest
from facilities.roles import VIEWER
from statewide.rules.status import StatewideStatus
from surgeplan.models import Activation, Tick
from surgeplan.queries import notices_of, plan_of
from surgeplan.rules.levels import COMMAND_CENTER_FROM, LEVELS, Level

_ROUTINE = {"clinical": "normal", "eoc": "inactive", "emergency_operations": "inactive"}


class ChecklistStep(NamedTuple):
    id: str
    section: str
    text: str
    tick: Tick | None


class Checklist(NamedTuple):
    level: Level
    steps: list[ChecklistStep]

    @property
    def sections(self) -> list[tuple[str, list[ChecklistStep]]]:
        return [(title, list(steps)) for title, steps in groupby(self.steps, lambda s: s.section)]

    @property
    def left(self) -> list[ChecklistStep]:
        return [step for step in self.steps if step.tick is None]

    @property
    def done(self) -> int:
        return len(self.steps) - len(self.left)


def checklists(activation: Activation) -> list[Checklist]:
    """Return a checklist for each level that the activation has reached, the latest first.

    A step that several levels share, such as a call, is listed only in the first.
    """
    ticks = {tick.step: tick for tick in activation.ticks.select_related("by")}
    reached = activation.changes.exclude(level=0).order_by("-id").values_list("level", flat=True)
    found, listed = [], set[str]()
    for number in dict.fromkeys(reached):
        steps = {key: step for key, step in activation.steps(number).items() if key not in listed}
        listed.update(steps)
        found.append(
            Checklist(
                LEVELS[number], [ChecklistStep(k, *s, ticks.get(k)) for k, s in steps.items()]
            )
        )
    return found


def notified(activation: Activation) -> list[tuple[Notice, dict[str, list[str]]]]:
    """Return each message about the level, with its delivery progress by recipient."""
    agencies = list(agencies_over(activation.facility.region))
    pagers = AppriseAddress.objects.filter(agency__in=agencies).values_list("pk", "agency__name")
    names = {agency.email: agency.name for agency in agencies}
    names |= {str(pk): name for pk, name in pagers}
    found = []
    for notice in notices_of(activation):
        told: dict[str, list[str]] = {each.name: [] for each in agencies if each.dispatches}
        for delivery in notice.deliveries.all():
            name = str(delivery.person or names.get(delivery.address) or "An agency")
            told.setdefault(name, []).append(delivery.progress)
        found.append((notice, told))
    return found


def not_notified(activation: Activation) -> list[str]:
    """Return the names of any neighbors, and dispatch, where nobody was told of the level."""
    facility, notice = activation.facility, notices_of(activation).first()
    told = Grant.objects.filter(person__in=notice.deliveries.values("person") if notice else [])
    around = list(nearest(facility.region.facilities.filter(active=True), facility))
    heard = set(told.filter(facility__in=around).values_list("facility", flat=True))
    dispatch = (
        agencies_over(facility.region).filter(dispatches=True).exists()
        or told.filter(role=VIEWER.key, region__in=facility.region.lineage).exists()
    )
    neighbors = [each.name for each in around if each.pk not in heard]
    return neighbors if dispatch else ["Ambulance dispatch", *neighbors]


def likely_status(activation: Activation, standing: StatewideStatus) -> dict[str, Any]:
    """Return the statuses that usually go with the level, where the current ones differ.

    They are only suggested to the user.
    """
    level = activation.definition
    if activation.drill or (level is None and plan_of(activation.facility).level):
        return {}
    if level is None:
        # A status that was set after the incident has some other cause.
        return {
            key: value
            for key, value in _ROUTINE.items()
            if (held := standing.held.get(key)) and held.value != value
            if activation.ended_at and held.since <= activation.ended_at
        }
    usual = {"clinical": level.clinical}
    if level.number >= COMMAND_CENTER_FROM:
        usual |= {"eoc": "activated", "emergency_operations": "active"}
    if standing.value("clinical") == "full":  # someone has judged it to be worse than usual
        del usual["clinical"]
    differing = {key: value for key, value in usual.items() if standing.value(key) != value}
    if "emergency_operations" in differing:
        differing["emergency_comment"] = f"Surge plan {level.name}"
    return differing
