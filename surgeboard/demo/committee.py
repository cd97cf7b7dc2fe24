"""The readiness sheets of the nurse's hospital, and a meeting of its committee.

The needs matrices stay empty: what a level of care needs is for a hospital's clinicians to say.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta

from bscet.queries import house_of
from bscet.readiness import ReadinessSheets
from bscet.rules.lists import TEAMS
from bscet.rules.sheets import HEAD, SHEETS, Row
from bscet.services.committee import change_sheet, hold_meeting
from surgeboard.demo.censuses import manager
from surgeboard.demo.hospitals import HOME
from surgeboard.demo.situations import HOUR
from surgeboard.demo.stage import Stage

MET = 1.3 * HOUR  # before the demo started
NOTES = "Shift meeting. The holds fit in the beds that are free. The PACU opens first if need be."
STEPS_DONE = 5

APPROVED = ("PACU", "Old North Wing")
WITH_GAPS = "Endoscopy"
GAPS = {
    "Emergency power": "Only two bays are on the generator",
    "Bathrooms": "One toilet for ten bays",
}
MEMBERS = (
    ("Rosa Nettlecombe", TEAMS[0], "Chair, director of nursing"),
    ("Sami Oakenshaw", TEAMS[0], "Emergency physician"),
    ("Tess Pebblewick", TEAMS[1], "Admitting manager"),
    ("Uma Quillfeather", TEAMS[1], "Case manager"),
    ("Victor Reedmarsh", TEAMS[2], "Staffing office"),
    ("Wen Sorrelby", TEAMS[3], "Facilities engineer"),
)
# Par, and what is in stock.
STOCK = {"Ciprofloxacin": (600, 600), "Doxycycline": (1000, 640), "Atropine": (120, 132)}


def fill_sheets(stage: Stage, now: datetime) -> None:
    facility = stage.facility(HOME.code)
    by, binder = manager(stage, facility), ReadinessSheets(facility, house_of(facility, now).units)
    areas = {area.name: str(area.id) for area in binder.areas}
    day = (facility.schedule.today(now) - timedelta(days=9)).isoformat()
    assessed = {"assessor": f"{MEMBERS[-1][0]}, facilities engineer", "date": day}

    def fill(
        key: str, changes: Mapping[str, Row], scope: str = "", added: Iterable[Row] = ()
    ) -> None:
        sheet = SHEETS[key]
        change_sheet(
            actor=by,
            facility=facility,
            sheet=sheet,
            scope=scope,
            changes=changes,
            added=added,
            now=now,
        )

    def items(key: str) -> dict[str, str]:
        return {row_id: row["item"] for row_id, row in binder.rows(SHEETS[key]).items()}

    for name in (*APPROVED, WITH_GAPS):
        gaps = GAPS if name == WITH_GAPS else {}
        checks = {
            row_id: {"adequate": "No", "notes": gaps[item]} if item in gaps else {"adequate": "Yes"}
            for row_id, item in items("checklist").items()
        }
        fill("checklist", {**checks, HEAD: {**assessed, "approved": name in APPROVED}}, areas[name])
    for name in APPROVED:
        kept = {"adequate": "Yes", "storage": f"{name} storeroom", "access": "Security has the key"}
        fill("equipment", {**dict.fromkeys(items("equipment"), kept), HEAD: assessed}, areas[name])

    stock = {
        row_id: dict(zip(("par", "current"), STOCK[item], strict=True))
        for row_id, item in items("cache").items()
        if item in STOCK
    }
    where = {"location": "Pharmacy vault", "contact": "Pharmacist on call, 555-0170", "date": day}
    fill("cache", {**stock, HEAD: where})
    members = [
        {"item": name, "team": team, "role": role, "phone": f"555-01{number}"}
        for number, (name, team, role) in enumerate(MEMBERS, start=71)
    ]
    fill("members", {}, added=members)
    fill("contacts", {row: {"extension": str(n)} for n, row in enumerate(items("contacts"), 4101)})
    fill("strategies", {row_id: {"adopted": True} for row_id in list(items("strategies"))[::3]})
    fill("planning", {row_id: {"done": True} for row_id in list(items("planning"))[:3]})


def meet(stage: Stage, now: datetime) -> None:
    facility, sheet = stage.facility(HOME.code), SHEETS["response"]
    by = manager(stage, facility)
    meeting = hold_meeting(actor=by, facility=facility, notes=NOTES, now=now)
    steps = list(ReadinessSheets(facility, ()).rows(sheet))[:STEPS_DONE]
    done = {row_id: {"done": True} for row_id in steps}
    change_sheet(
        actor=by, facility=facility, sheet=sheet, scope=f"m{meeting.pk}", changes=done, now=now
    )
