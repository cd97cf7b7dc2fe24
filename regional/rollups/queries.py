from django.db.models import QuerySet

from facilities.access import Actor
from facilities.models import Region
from facilities.roles import Permission
from regional.models import Rollup
from surge.rules.scoring import read
from surge.rules.tables import COMPONENTS
from surge.rules.totals import Total


def rollups(actor: Actor, region: Region) -> QuerySet[Rollup]:
    actor.require(Permission.VIEW_HISTORY, region)
    return Rollup.objects.filter(region=region).order_by("-date", "-period")


def totals_of(rollup: Rollup) -> list[Total]:
    stored = [(component, rollup.occupancy[component.key]) for component in COMPONENTS]
    return [Total(read(c, t["count"], t["capacity"]), t["facilities"]) for c, t in stored]
