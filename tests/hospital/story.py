"""A seeded run of everything that can change a board, done through the services."""

import random
from contextlib import suppress
from datetime import time, timedelta

from django.core.exceptions import ValidationError

from bscet.services.census import CensusEntry, record_census, record_holds
from bscet.services.opening import close_unit, open_unit
from bscet.services.plan import editing_plan
from edimpact.queries import specialties_of
from edimpact.rules.scorecard import ImpactFigures
from edimpact.services.disasters import declare_disaster, end_disaster
from edimpact.services.impact import record_impact
from edimpact.services.specialties import add_specialty, remove_specialty, report_specialty
from facilities.access import Actor
from facilities.services.regions import change_region
from facilities.services.registry import save_facility
from statewide.diversion_expiry import process_ending_diversions
from statewide.services import report_status
from surge.drafting import WorksheetEntry
from surge.services import record_worksheet, record_worksheets
from surgeplan.services.activations import change_level
from surgeplan.services.plan import change_settings
from tests.cast import OVERRUN, QUIET, STRAINED

ACTOR = Actor.operator()
STATUSES = [
    {"diversion": "open"},
    {"diversion": "full"},
    {"diversion": "full", "diversion_comment": "No beds"},
    {"diversion": "special", "diversion_services": ["CT"]},
    {"diversion_comment": "Still crowded"},
    {"facility_status": "evacuating", "facility_comment": "Fire"},
    {"facility_status": "normal"},
    {"clinical": "level_1"},
    {"beds_medsurg": 4, "beds_adult_icu": 0},
    {"beds_medsurg": 11},
    {"mci_red": 3},
]


class Story:
    def __init__(self, seed, facilities, regions, now):
        self.dice, self.facilities, self.regions = random.Random(seed), facilities, regions
        self.now, self.done = now, set()
        self.acts = [
            *[self.worksheet, self.status, self.census] * 4,
            *[self.specialty, self.plan, self.level] * 2,
            *(self.late_file, self.confirm, self.sweep, self.score, self.disaster, self.listing),
            *(self.holds, self.switch, self.shift, self.settings, self.join_or_leave),
        ]

    def step(self):
        self.now += timedelta(minutes=self.pick(1, 5, 20, 20, 45, 90, 200, self.pick(30, 1800)))
        self.facility, act = self.pick(*self.facilities), self.pick(*self.acts)
        self.here = {"actor": ACTOR, "facility": self.facility, "now": self.now}
        with suppress(ValidationError):
            act()
            self.done.add(act.__name__)

    def pick(self, *choices):
        return self.dice.choice(choices)

    def perhaps_earlier(self):
        return self.pick(None, None, self.now - timedelta(minutes=self.pick(10, 150, 1700)))

    def entry(self):
        current = self.facility.schedule.current(self.now)
        day, period = self.pick(current, current, current.previous, current.previous.previous)
        counts = self.pick(QUIET, STRAINED, OVERRUN)._replace(ed_occupied=self.dice.randrange(60))
        return WorksheetEntry(self.facility, period, counts, day)

    def worksheet(self):
        extra = WorksheetEntry(self.facility, "extra", STRAINED, observed_at=self.perhaps_earlier())
        record_worksheet(actor=ACTOR, entry=self.pick(*[self.entry()] * 4, extra), now=self.now)

    def late_file(self):
        record_worksheets(actor=ACTOR, entries=[self.entry()], now=self.now, imported=True)

    def status(self):
        report_status(values=self.pick(*STATUSES), observed_at=self.perhaps_earlier(), **self.here)

    def confirm(self):
        report_status(values={}, still_correct=[self.pick("statuses", "beds")], **self.here)

    def sweep(self):
        process_ending_diversions(now=self.now)

    def score(self):
        figures = ImpactFigures(20, *(self.dice.randrange(14) for _ in range(4)))
        record_impact(figures=figures, observed_at=self.perhaps_earlier(), **self.here)

    def disaster(self):
        try:
            end_disaster(**self.here)
        except ValidationError:
            declare_disaster(cause="Flood", observed_at=self.perhaps_earlier(), **self.here)

    def specialty(self):
        specialty = self.pick(*specialties_of(self.facility.region)[-3:])
        report_specialty(
            specialty=specialty.key,
            status=self.pick(*specialty.statuses),
            begin=self.pick(None, None, self.now + timedelta(hours=3)),
            end=self.pick(None, self.now + timedelta(hours=9)),
            observed_at=self.perhaps_earlier(),
            **self.here,
        )

    def listing(self):
        there = {"actor": ACTOR, "region": self.pick(*self.regions), "now": self.now}
        try:
            add_specialty(name=self.pick("MRI", "Cath lab"), kind="service", **there)
        except ValidationError:
            remove_specialty(key=self.pick("MRI", "Cath lab", "helipad"), **there)

    def level(self):
        change_level(
            level=self.pick(0, 0, 1, 2, 4, 4),
            reason="Crash",
            drill=self.pick(False, False, True),
            commander=self.pick("", "Lee", "Kim"),
            observed_at=self.perhaps_earlier(),
            **self.here,
        )

    def shift(self):
        change_settings(values={"shift_hours": self.pick(2, 8, 12)}, **self.here)

    def unit(self):
        return self.pick("2L", "3 of the unit 4", "ICU")

    def plan(self):
        with editing_plan(**self.here) as plan:
            name = self.pick("Medicine", "Intensive")
            kind = {"tier": self.pick(1, 1, 2), "bed_type": self.pick("medsurg", "adult_icu")}
            service = plan.save_service(plan.service_named(name), {"name": name, **kind})[0]
            unit = plan.unit_named(self.unit())
            if unit and self.pick(True, False, False):
                plan.remove_unit(unit)
            else:
                sized = {"baseline": self.pick(10, 20), "additional": self.pick(0, 4)}
                plan.save_unit(unit, {"name": self.unit(), "service_id": service.pk, **sized})

    def census(self):
        counted = CensusEntry(self.unit(), {"occupied": self.pick(0, 0, 7)}, self.perhaps_earlier())
        record_census(counted=counted, **self.here)

    def switch(self):
        unit = self.unit()
        try:
            open_unit(unit=unit, census={"occupied": 0}, **self.here)
        except ValidationError:
            record_census(counted=CensusEntry(unit, {"occupied": 0}), **self.here)
            close_unit(unit=unit, **self.here)

    def holds(self):
        values = {self.pick("ed_holds", "or_holds"): self.dice.randrange(5)}
        record_holds(values=values, observed_at=self.perhaps_earlier(), **self.here)

    def settings(self):
        values = {
            "follows_parent": self.pick(True, False),
            "am_time": time(self.pick(8, 10)),
            "status_hours": self.pick(4, 24),
            "ed_impact_hours": self.pick(None, 6),
            "reopen_diversions": self.pick(True, True, False),
        }
        change_region(actor=ACTOR, region=self.pick(*self.regions), values=values, now=self.now)

    def join_or_leave(self):
        for facility in self.facilities:
            active = facility != self.facility or self.pick(True, False)
            save_facility(actor=ACTOR, facility=facility, values={"active": active}, now=self.now)
