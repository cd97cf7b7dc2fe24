"""Queries for surge levels, plans, activations and the messages sent about them."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import OuterRef, Prefetch, QuerySet, Subquery

from alerts.models import Delivery, Notice
from alerts.queries import notices_with_prefix
from facilities.access import Actor
from facilities.db.compiled_queries import compiled_query
from facilities.db.facility_ids import Facilities, FacilityIds, ids_of
from facilities.models import Facility
from facilities.roles import Permission
from surgeplan.models import Activation, LevelRequest, SurgePlan
from surgeplan.rules.levels import LEVELS, Level, name_of, update_interval


class SurgeLevel(NamedTuple):
    """A hospital's current surge level, ignoring drills."""

    number: int | None = None  # None if it has never activated one
    since: datetime | None = None
    interval: timedelta | None = None  # within which the status must be renewed
    started_at: datetime | None = None  # of the running activation, at whatever level

    @property
    def active(self) -> Level | None:
        return LEVELS.get(self.number or 0)


class SurgeLevels:
    """The levels of many facilities, read in one query."""

    def __init__(self, facilities: Facilities) -> None:
        self._levels = {
            pk: SurgeLevel(level, since, update_interval(level or 0, hours), started_at)
            for pk, level, since, hours, started_at in _level_rows(ids_of(facilities))
        }

    def of(self, facility: Facility) -> SurgeLevel:
        return self._levels.get(facility.pk, SurgeLevel())


@compiled_query
def _level_rows(ids: FacilityIds) -> QuerySet[SurgePlan, tuple[Any, ...]]:
    rows = SurgePlan.objects.filter(facility__in=ids, level__isnull=False)
    real = Activation.objects.filter(facility=OuterRef("facility"), drill=False, ended_at=None)
    started_at = Subquery(real.values("started_at"))
    return rows.values_list("facility", "level", "level_since", "shift_hours", started_at)


def plan_of(facility: Facility) -> SurgePlan:
    return SurgePlan.objects.filter(facility=facility).first() or SurgePlan(facility=facility)


def running_activation(facility: Facility, drill: bool) -> Activation | None:
    return facility.activations.filter(drill=drill, ended_at=None).first()


def level_in_words(facility: Facility, drill: bool) -> dict[str, str]:
    """Describe the level and the last request for Levels III and IV, for conflict checks."""
    activation = running_activation(facility, drill)
    words = {"Level": name_of(activation.level if activation else 0)}
    asked = LevelRequest.objects.filter(facility=facility, drill=drill).select_related("decided_by")
    for level in LEVELS.values():
        if level.needs is not Permission.ACTIVATE:
            last = asked.filter(level=level.number).order_by("id").last()
            words[f"Request for {level.name}"] = last.standing if last else "None"
    return words


def running_activations_for(actor: Actor, facility: Facility) -> list[Activation]:
    """Return the running activations, a real one before a drill, if the actor may view history."""
    if not actor.may(Permission.VIEW_HISTORY, facility):
        return []
    return list(facility.activations.filter(ended_at=None).order_by("drill"))


def activations(actor: Actor, facility: Facility) -> QuerySet[Activation]:
    actor.require(Permission.VIEW_HISTORY, facility)
    return facility.activations.order_by("-id")


def notice_key(activation: Activation) -> str:
    """Return the key prefix of the messages about an activation's changes of level."""
    return f"{'drill' if activation.drill else 'level'}:{activation.facility_id}:{activation.pk}:"


def notices_of(activation: Activation) -> QuerySet[Notice]:
    sent = Delivery.objects.select_related("person").order_by("id")
    found = notices_with_prefix(notice_key(activation))
    return found.prefetch_related(Prefetch("deliveries", sent)).order_by("-id")
