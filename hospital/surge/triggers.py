"""The surge plan's triggers, with the census that the other instruments supply."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from django.urls import reverse
from django.utils import timezone

from alerts.kinds import AlertKind
from alerts.services.events import Event, announce, last_states
from bscet.models import BedPlan
from bscet.queries import House, house_of, state_of, units_by_facility
from bscet.rules.response import known_sum
from facilities.access import Actor
from facilities.db.outages import is_outage
from facilities.models import Facility
from facilities.queries import StaffDirectory
from facilities.roles import HEALTH_OFFICER, SUPERVISOR, Permission
from facilities.timestamped_values import unpack_values
from hospital.status import HospitalStatus
from surge.queries import WorksheetStatus, status_of
from surgeplan.models import SurgePlan
from surgeplan.queries import plan_of
from surgeplan.rules.levels import LEVELS
from surgeplan.rules.triggers import (
    DELAYS,
    Trigger,
    TriggerCensus,
    census_triggers,
    delay_trigger,
    recommended,
)

# Nobody subscribes to this. It goes to those who can act on it.
TRIGGER = AlertKind("trigger", "Surge trigger", "", {})


def triggers_of(facility: Facility, now: datetime) -> list[Trigger]:
    return _triggers(plan_of(facility), house_of(facility, now), status_of(facility, now))


def with_new_recommendation(found: Sequence[HospitalStatus], now: datetime) -> set[int]:
    """Return the ids of those whose recommended level is not the one last announced.

    It takes no lock, and three queries however many there are. If a plan cannot be read, they are
    all returned, so that `announce_triggers` fails for that plan's hospital alone.
    """
    now, ids = max(now, timezone.now()), [status.facility.pk for status in found]
    before = last_states(TRIGGER, ids)
    try:
        levels = _recommended_levels(found, now)
    except Exception as error:
        if is_outage(error):
            raise
        return set(ids)
    return {pk for pk, level in levels.items() if str(level or "") != before.get(pk, "")}


def _recommended_levels(found: Sequence[HospitalStatus], now: datetime) -> dict[int, int]:
    plans = SurgePlan.objects.in_bulk([status.facility.pk for status in found])
    # With no number of licensed beds, a census can recommend nothing.
    counted = [each.facility.pk for each in found if each.facility.licensed_beds is not None]
    units, levels = units_by_facility(counted), {}
    for status in found:
        facility = status.facility
        plan = plans.get(facility.pk) or SurgePlan(facility=facility)
        states = [state_of(unit, now) for unit in units.get(facility.pk, ())]
        house = House(facility, BedPlan(facility=facility), states, now)
        levels[facility.pk] = recommended(_triggers(plan, house, status.worksheet))
    return levels


def _triggers(plan: SurgePlan, house: House, sheet: WorksheetStatus) -> list[Trigger]:
    facility, now, delays = house.facility, house.now, unpack_values(plan.delays)
    surge_beds = planned_surge_beds(house) if plan.surge_beds is None else plan.surge_beds
    return [
        *(delay_trigger(name, delays.get(name), now) for name in DELAYS),
        *census_triggers(_census(house, sheet), facility.licensed_beds, surge_beds),
    ]


def planned_surge_beds(house: House) -> int | None:
    """Return all the beds that the bed plan could add, opened or not, or None with no units."""
    tiers = house.tool.tiers
    return (
        tiers[1].additional + tiers[2].max_capacity + tiers[3].max_capacity if house.units else None
    )


def facilities_with_triggers() -> list[int]:
    """Return the ids of the facilities with a recommended level, which time alone can outdate."""
    return [pk for pk, state in last_states(TRIGGER).items() if state]


def announce_triggers(facilities: Iterable[Facility], now: datetime) -> None:
    """Tell those who can act when the recommended level rises. The caller holds the locks."""
    held = [facility for facility in facilities if facility.active]
    before, staff = last_states(TRIGGER, [f.pk for f in held]), StaffDirectory(held)
    events = [_event(f, triggers_of(f, now), int(before.get(f.pk) or 0), staff) for f in held]
    announce(actor=Actor.system(), events=events, now=now)


def _event(
    facility: Facility, triggers: Sequence[Trigger], before: int, staff: StaffDirectory
) -> Event:
    level, people = recommended(triggers), []
    if level > max(before, plan_of(facility).level or 0):
        people = staff.at(facility, SUPERVISOR)
        if not people or LEVELS[level].needs is not Permission.ACTIVATE:
            people += staff.over(facility, HEALTH_OFFICER)
    met = [f"{trigger.label}: {trigger.figures}." for trigger in triggers if trigger.met]
    return Event(
        facility,
        TRIGGER,
        state=str(level or ""),
        rank=level,
        headline=f"{LEVELS[level].name} of the surge plan is recommended" if level else "",
        detail="\n".join([*met, "Nothing has been activated: that is for you to decide."]),
        people=people,
        link=reverse("surge", args=[facility.code]),
    )


def _census(house: House, worksheet: WorksheetStatus) -> TriggerCensus | None:
    """Return the patient count for the triggers, from the units' census or the worksheet.

    It is the larger of the two, unless a whole census was taken after the worksheet.
    """
    units, sheet = _by_units(house), _by_worksheet(worksheet)
    if units is None or sheet is None:
        return units or sheet
    if units.whole and units.observed_at > sheet.observed_at:
        return units
    return sheet if sheet.patients > units.patients else units


def _by_units(house: House) -> TriggerCensus | None:
    in_use = [unit for unit in house.units if unit.in_use]
    fresh = [
        (unit.count.occupied, unit.observed_at)
        for unit in in_use
        if unit.count and unit.observed_at and not unit.stale
    ]
    if not fresh:
        return None
    whole = len(fresh) == len(in_use)
    source = "by the census" if whole else f"in {len(fresh)} of {len(in_use)} units"
    return TriggerCensus(
        sum(count for count, _ in fresh), whole, source, min(at for _, at in fresh)
    )


def _by_worksheet(sheet: WorksheetStatus) -> TriggerCensus | None:
    """Return a current worksheet's patient count.

    It covers only adults in med-surg and intensive care, so it is never the whole census.
    """
    if sheet.report is None or sheet.stale:
        return None
    adults = known_sum([sheet.report.counts.medsurg_occupied, sheet.report.counts.icu_occupied])
    if adults is None:
        return None
    return TriggerCensus(adults, False, "by the worksheet", sheet.report.observed_at)
