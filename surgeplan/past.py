"""Each hospital's real surge level at an earlier moment."""

from datetime import datetime

from django.db.models import QuerySet

from facilities.models import Facility
from facilities.past import changes_since, first_id_per_facility, reported_by_then
from surgeplan.models import LevelChange, SurgePlan
from surgeplan.queries import SurgeLevel, SurgeLevels
from surgeplan.rules.levels import LEVELS, SHIFT_HOURS, update_interval


class PastLevels(SurgeLevels):
    """Many facilities' surge levels at a past moment, read in three queries at most."""

    def __init__(self, facilities: QuerySet[Facility], at: datetime) -> None:
        real = reported_by_then(LevelChange.objects, at).filter(activation__drill=False)
        real = real.order_by("-id")  # a change made on a fast clock has too late a time
        last = LevelChange.objects.filter(pk__in=first_id_per_facility(real, facilities))
        changes = real.filter(activation__in=last.values("activation")).order_by("id")
        found: dict[int, SurgeLevel] = {}
        for pk, level, since, started_at in changes.values_list(
            "facility", "level", "observed_at", "activation__started_at"
        ):
            if pk not in found or found[pk].number != level:  # or else command was handed over
                found[pk] = SurgeLevel(level, since, None, started_at if level else None)
        hours = _shift_hours([pk for pk in found if found[pk].number == max(LEVELS)], at)
        self._levels = {
            pk: each._replace(
                interval=update_interval(each.number or 0, hours.get(pk, SHIFT_HOURS))
            )
            for pk, each in found.items()
        }


def _shift_hours(facility_ids: list[int], at: datetime) -> dict[int, int]:
    plans = SurgePlan.objects.filter(facility__in=facility_ids)
    hours = dict(plans.values_list("facility", "shift_hours"))
    changes = changes_since(plans.values("facility"), ["surge_plan.changed"], at)
    for pk, changed in changes.values_list("facility", "data"):
        if "shift_hours" in changed:
            hours[pk] = changed["shift_hours"][0]
    return hours
