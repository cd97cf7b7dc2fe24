"""Reading stored roll-ups."""

from django.db.models import QuerySet

from facilities.access import Actor
from facilities.models import Region
from facilities.roles import Permission
from regional.models import Rollup
from surge.rules.scoring import read_component
from surge.rules.tables import COMPONENTS
from surge.rules.totals import ComponentTotal


def rollups(actor: Actor, region: Region) -> QuerySet[Rollup]:
    actor.require(Permission.VIEW_HISTORY, region)
    return Rollup.objects.filter(region=region).order_by("-date", "-period")


def totals_of(rollup: Rollup) -> list[ComponentTotal]:
    stored = [(component, rollup.occupancy[component.key]) for component in COMPONENTS]
    return [
        ComponentTotal(read_component(c, t["count"], t["capacity"]), t["facilities"])
        for c, t in stored
    ]
