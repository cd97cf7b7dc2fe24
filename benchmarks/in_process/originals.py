"""The few hospitals that report through the product's services. All others are copies of them."""

from datetime import datetime, timedelta

from benchmarks.country import ORIGINALS, starts_on_diversion
from bscet.services.census import Counted, record_censuses, record_holds
from bscet.services.plan import approve_ratios, editing_plan
from edimpact.rules.specialties import STARTS_WITH
from edimpact.services.impact import record_impact
from edimpact.services.specialties import report_specialty
from facilities.access import Actor
from facilities.models import Facility
from statewide.rules.terms import ELEMENTS
from statewide.services import report_status
from surge.rules.tables import Counts
from surge.services import Entry, record_worksheet
from surgeboard.demo.check_in_script import figures, room
from surgeboard.demo.hospitals import HOSPITALS

CT_CLOSED = 5  # which of them
WITH_BED_PLAN = 2  # one in so many


def counts(facility_id: int) -> Counts:
    """Return counts that fill from 55% to 112% of the ED's spaces, and so give every color."""
    number = (facility_id - 1) % ORIGINALS
    size, percent = HOSPITALS[number], 55 + 7 * number % ORIGINALS * 3
    ed, beds, icu = size.ed_spaces, size.medsurg_beds, size.icu_beds
    full, in_ed = min(percent, 98), ed * percent // 100
    return Counts(
        *(ed, in_ed, in_ed * (percent - 55) // 200, in_ed // 30),
        *(beds, beds * full // 100, icu, icu * full // 100, icu * full // 400),
    )


def report_everything(facility: Facility, now: datetime) -> None:
    """Report yesterday's worksheets, the rest of its last check-in, and what has happened since."""
    actor, size, sheet = Actor.system(), HOSPITALS[facility.pk - 1], counts(facility.pk)
    collection = facility.schedule.current(now).previous
    then, lately = facility.schedule.due_at(collection), now - timedelta(minutes=20)

    for slot in (collection.previous, collection):
        entry = Entry(facility, slot.period, sheet, slot.date)
        record_worksheet(actor=actor, entry=entry, now=facility.schedule.due_at(slot))
    record_impact(actor=actor, facility=facility, figures=figures(size, sheet, 0), now=then)
    values = {key: each.normal for key, each in ELEMENTS.items()} | room(size, sheet, 0)
    report_status(actor=actor, facility=facility, values=values, now=then)
    for each in STARTS_WITH:
        closed = facility.pk == CT_CLOSED and each.key == "ct_scanner"
        status = "closed" if closed else next(iter(each.statuses))
        report_specialty(
            actor=actor, facility=facility, specialty=each.key, status=status, now=lately
        )
    if starts_on_diversion(facility.pk):
        diversion = {"diversion": "full", "diversion_until": now + timedelta(hours=2)}
        report_status(actor=actor, facility=facility, values=diversion, now=lately)
    if facility.pk % WITH_BED_PLAN == 0:
        _count_beds(facility, sheet, lately)


def _count_beds(facility: Facility, sheet: Counts, now: datetime) -> None:
    actor, counted = Actor.system(), []
    services = (
        ("Medicine", "medsurg", 4, sheet.medsurg_beds, sheet.medsurg_occupied),
        ("Critical care", "adult_icu", 2, sheet.icu_beds, sheet.icu_occupied),
    )
    with editing_plan(actor=actor, facility=facility, now=now) as plan:
        for name, bed_type, units, beds, occupied in services:
            service, _ = plan.save_service(None, {"name": name, "tier": 1, "bed_type": bed_type})
            for unit in (f"{name} {number + 1}" for number in range(units)):
                baseline = (beds or 0) // units
                plan.save_unit(None, {"name": unit, "service_id": service.pk, "baseline": baseline})
                counted.append(Counted(unit, {"occupied": (occupied or 0) // units}))
    approve_ratios(actor=actor, facility=facility, now=now)
    record_censuses(actor=actor, facility=facility, counts=counted, now=now)
    record_holds(
        actor=actor, facility=facility, values={"ed_holds": sheet.ed_boarding or 0}, now=now
    )
