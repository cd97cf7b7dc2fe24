"""Entering the bed plans and their censuses, and keeping those fresh."""

from collections.abc import Collection, Iterable
from datetime import datetime, timedelta

from bscet.models import CensusRound, HouseCount, Unit
from bscet.queries import state_of, units_of
from bscet.services.census import CensusEntry, call_round, record_censuses, record_holds
from bscet.services.plan import approve_ratios, editing_plan, set_thresholds
from facilities.access import Actor
from facilities.models import Facility
from facilities.roles import BED_MANAGER, REPORTER, SUPERVISOR
from surge.models import CurrentWorksheet
from surge.rules.tables import Counts
from surgeboard.demo.bed_plans import NEVER_COUNTED, NURSERY, PLANS, STALE, Department
from surgeboard.demo.census_script import censuses, holds
from surgeboard.demo.hospitals import HOME, Hospital
from surgeboard.demo.pressure import dice
from surgeboard.demo.situations import HOUR
from surgeboard.demo.stage import Stage
from surgeboard.demo.worksheet_script import counts

# Before the demo started. The trend leaves out any hour at which a unit had no fresh count,
# so the stale unit and the uncounted one have been so only for minutes.
PLANNED = 50 * HOUR
ALL_COUNTED = tuple((8.2 + 5 * number) * HOUR for number in range(9))
MOST_COUNTED = (4.4 * HOUR, 1.4 * HOUR)
NURSERY_ADDED, CALLED, ANSWERED = 0.25 * HOUR, 0.2 * HOUR, 0.1 * HOUR

SLOW_TO_ANSWER = ("4 West", "6 East", "Mother and Baby")
THRESHOLDS = {"occupancy_percent": 95, "ed_holds": 12, "icu_beds_left": 1}
RECOUNTED_AFTER = 3 * HOUR


def add_plans(stage: Stage, now: datetime) -> None:
    for code, departments in PLANS.items():
        facility = stage.facility(code)
        _add(stage, facility, departments, now)
        if code == HOME.code:
            set_thresholds(
                actor=manager(stage, facility), facility=facility, values=THRESHOLDS, now=now
            )


def add_nursery(stage: Stage, now: datetime) -> None:
    _add(stage, stage.facility(HOME.code), [NURSERY], now)


def count_home(stage: Stage, now: datetime, *, but: Collection[str] = ()) -> None:
    facility = stage.facility(HOME.code)
    sheet = counts(HOME, facility.schedule.current(now), stage.started_on)
    units = [unit for unit in units_of(facility) if unit.name not in but]
    _count_units(stage, HOME, sheet, units, now)
    _count_holds(stage, HOME, sheet, now)


def count_most(stage: Stage, now: datetime) -> None:
    count_home(stage, now, but=[STALE.name])


def call(stage: Stage, now: datetime) -> None:
    facility = stage.facility(HOME.code)
    call_round(actor=manager(stage, facility), facility=facility, now=now)


def answer(stage: Stage, now: datetime) -> None:
    count_home(stage, now, but=[STALE.name, NEVER_COUNTED.name, *SLOW_TO_ANSWER])


def keep_up(stage: Stage, now: datetime) -> None:
    """Count again every few hours, after each worksheet, and when a visitor calls a round."""
    current = CurrentWorksheet.objects.filter(facility__code__in=PLANS).select_related("worksheet")
    worksheets = {each.facility_id: each.worksheet for each in current}
    for hospital, facility in stage.hospitals():
        if hospital.code not in PLANS:
            continue
        collection, since = facility.schedule.current(now), now - RECOUNTED_AFTER
        sheet = counts(hospital, collection, stage.started_on)
        # The nurse's census runs ahead of the worksheet, to which it offers its figures.
        if hospital != HOME and (worksheet := worksheets.get(facility.pk)):
            sheet, since = worksheet.counts, max(since, worksheet.reported_at)
        called = CensusRound.objects.filter(facility=facility).order_by("id").last()
        called_at = called.observed_at if called and stage.is_visitors(called, collection) else None
        due = [
            unit
            for unit in units_of(facility)
            if not _is_left(unit, now)
            and not (unit.census and stage.is_visitors(unit.census, collection))
            and _is_due(unit, since, called_at, now)
        ]
        _count_units(stage, hospital, sheet, due, now)
        recent = HouseCount.objects.filter(facility=facility, reported_at__gte=since)
        if not recent.exists() and not stage.visited(HouseCount, facility, collection):
            _count_holds(stage, hospital, sheet, now)


def manager(stage: Stage, facility: Facility) -> Actor:
    role = BED_MANAGER if facility.code == HOME.code else SUPERVISOR
    return stage.on_duty(facility, role, "beds")


def _add(
    stage: Stage, facility: Facility, departments: Iterable[Department], now: datetime
) -> None:
    by = manager(stage, facility)
    with editing_plan(actor=by, facility=facility, now=now) as plan:
        for name, tier, wards, bed_type, monitored in departments:
            kind = {"name": name, "tier": tier, "bed_type": bed_type, "monitored": monitored}
            service, _ = plan.save_service(None, kind)
            for ward in wards:
                beds = {
                    "baseline": ward.beds + ward.blocked,
                    "additional": ward.additional,
                    "aiir_beds": ward.aiir_beds,
                }
                plan.save_unit(None, {"name": ward.name, "service_id": service.pk, **beds})
    approve_ratios(actor=by, facility=facility, now=now)


def _is_left(unit: Unit, now: datetime) -> bool:
    """Return whether to leave a unit uncounted.

    A closed unit is left, and so are the stale unit and the uncounted one until a visitor counts
    them.
    """
    on_show = unit.name in (STALE.name, NEVER_COUNTED.name)
    return not unit.is_open or (on_show and not state_of(unit, now).fresh)


def _is_due(unit: Unit, since: datetime, called_at: datetime | None, now: datetime) -> bool:
    if unit.census is None or unit.census.reported_at < since:
        return True
    # Over a few minutes, so that the caller can watch the answers come in.
    delay = timedelta(minutes=dice("round", unit.name).uniform(0, 3))
    return called_at is not None and unit.census.observed_at < called_at <= now - delay


def _count_units(
    stage: Stage, hospital: Hospital, sheet: Counts, units: Iterable[Unit], now: datetime
) -> None:
    facility, scripted = stage.facility(hospital.code), censuses(hospital, sheet, now)
    # A unit that a visitor added, renamed or opened is theirs to count.
    if counted := [CensusEntry(u.pk, scripted[u.name]) for u in units if u.name in scripted]:
        by = stage.on_duty(facility, REPORTER, now.date())
        record_censuses(actor=by, facility=facility, counts=counted, now=now)


def _count_holds(stage: Stage, hospital: Hospital, sheet: Counts, now: datetime) -> None:
    facility, values = stage.facility(hospital.code), holds(hospital, sheet, now)
    record_holds(actor=manager(stage, facility), facility=facility, values=values, now=now)
