"""Building the demo, and keeping it current."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from operator import itemgetter
from zoneinfo import ZoneInfo

from django.db import transaction

from facilities.models import Region
from facilities.schedule import AM, Collection, Schedule
from hospital.alerting import watch_clock, watch_journal
from regional.outlook.services import refresh_outlooks
from regional.rollups.services import roll_up_changes
from surgeboard.demo import (
    censuses,
    committee,
    disaster,
    inboxes,
    incidents,
    polls,
    reports,
    situation,
    specialties,
    statuses,
    worksheets,
)
from surgeboard.demo.hospitals import TIME_ZONE
from surgeboard.demo.pressure import HISTORY_DAYS
from surgeboard.demo.registry import add_people, add_places
from surgeboard.demo.situations import EXPIRED, HOUR, LASTING, PAST
from surgeboard.demo.stage import Stage

Step = Callable[[Stage, datetime], None]

# Each enters what the hospitals have not yet reported by the given time. They run every minute.
INSTRUMENTS: tuple[Step, ...] = (
    worksheets.catch_up,
    statuses.keep_up,
    specialties.plan_closure,
    censuses.keep_up,
    incidents.keep_up,
    polls.keep_up,
)
# What happened once, and how long before the demo started.
STORY: tuple[tuple[timedelta, Step], ...] = (
    (reports.ENTERED, reports.add_history),
    (30 * HOUR, specialties.report_all),
    (30 * HOUR, situation.ask_for_reports),
    (disaster.DECLARED, disaster.declare),
    (disaster.ANSWERED, disaster.answer),
    (disaster.ENDED, disaster.end),
    (1.7 * HOUR, specialties.close_ct),
    *((each.began, partial(statuses.begin, each)) for each in (*LASTING, *PAST, EXPIRED)),
    (censuses.PLANNED, censuses.add_plans),
    (censuses.PLANNED, committee.fill_sheets),
    *((ago, censuses.count_home) for ago in censuses.ALL_COUNTED),
    *((ago, censuses.count_most) for ago in censuses.MOST_COUNTED),
    (committee.MET, committee.meet),
    (censuses.NURSERY_ADDED, censuses.add_nursery),
    (censuses.CALLED, censuses.call),
    (censuses.ANSWERED, censuses.answer),
    *incidents.STORY,
    *polls.STORY,
)


@transaction.atomic
def build_demo(now: datetime) -> Region:
    """Fill an empty database, and return the top region."""
    schedule = Schedule(ZoneInfo(TIME_ZONE))
    first_day = schedule.today(now) - timedelta(days=HISTORY_DAYS)
    founded_at = schedule.opens_at(Collection(first_day, AM))
    region = add_places(founded_at)
    add_people(region, founded_at)
    disaster.add_agencies(region, founded_at)
    stage = Stage()
    # In the order of time, because inboxes and the journal list things as they were stored.
    for ago, step in sorted(STORY, key=itemgetter(0), reverse=True):
        worksheets.catch_up(stage, now - ago)
        step(stage, now - ago)
        watch_journal(now=now - ago)
    advance_demo(now)
    watch_journal(now=now)
    watch_clock(now=now)
    inboxes.tidy(now)
    roll_up_changes(now=now)
    refresh_outlooks(now=now, seconds=60)
    return region


@transaction.atomic
def advance_demo(now: datetime) -> None:
    stage = Stage()
    for catch_up in INSTRUMENTS:
        catch_up(stage, now)
