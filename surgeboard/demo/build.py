"""Building the demo, and keeping it current."""

from collections.abc import Callable
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from django.db import transaction

from facilities.models import Region
from facilities.schedule import AM, Collection, Schedule
from regional.rollups import roll_up_changes
from surgeboard.demo import worksheets
from surgeboard.demo.hospitals import TIME_ZONE
from surgeboard.demo.pressure import HISTORY_DAYS
from surgeboard.demo.registry import add_people, add_places
from surgeboard.demo.stage import Stage

# One for each instrument. It enters what the hospitals have not yet reported by the given time,
# so its first call makes the history and the later ones keep the demo alive.
INSTRUMENTS: tuple[Callable[[Stage, datetime], None], ...] = (worksheets.catch_up,)


@transaction.atomic
def build_demo(now: datetime) -> Region:
    """Fill an empty database, and return the top region."""
    schedule = Schedule(ZoneInfo(TIME_ZONE))
    first_day = schedule.today(now) - timedelta(days=HISTORY_DAYS)
    founded_at = schedule.opens_at(Collection(first_day, AM))
    region = add_places(founded_at)
    add_people(region, founded_at)
    advance_demo(now)
    roll_up_changes(now=now)
    return region


@transaction.atomic
def advance_demo(now: datetime) -> None:
    stage = Stage()
    for catch_up in INSTRUMENTS:
        catch_up(stage, now)
