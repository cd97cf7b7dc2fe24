from django.db.models import QuerySet

from edimpact.models import InternalDisaster
from edimpact.queries import open_disasters
from facilities.access import Actor
from facilities.models import Facility, Region
from facilities.queries import members
from facilities.roles import Permission
from regional.models import Rollup
from surge.rules.scoring import read
from surge.rules.tables import COMPONENTS
from surge.rules.totals import Total


def on_board(actor: Actor, region: Region) -> QuerySet[Facility]:
    return members(actor, region).filter(active=True)


def disasters_for(actor: Actor, region: Region) -> list[InternalDisaster]:
    """Those that head a region's boards: any that the actor may see under the same top region."""
    top = f"/{region.lineage[0]}/"
    return open_disasters(actor.facilities().filter(active=True, region__path__startswith=top))


def rollups(actor: Actor, region: Region) -> QuerySet[Rollup]:
    actor.require(Permission.VIEW_HISTORY, region)
    return Rollup.objects.filter(region=region).order_by("-date", "-period")


def totals_of(rollup: Rollup) -> list[Total]:
    stored = [(component, rollup.occupancy[component.key]) for component in COMPONENTS]
    return [Total(read(c, t["count"], t["capacity"]), t["facilities"]) for c, t in stored]
