"""Made-up worksheet history, and the two ways of storing it that are compared."""

import random
from collections.abc import Iterator
from datetime import date, timedelta

from django.utils import timezone

from facilities.access import Actor
from facilities.models import Facility
from facilities.schedule import AM, PM, Collection
from facilities.services.regions import add_region
from facilities.services.registry import save_facility
from sheets.table import read_table
from surge.importing import LAYOUT, import_worksheets
from surge.models import Worksheet
from surge.rules.tables import Counts

HOSPITALS = 200


def add_hospitals(name: str) -> list[Facility]:
    actor, now = Actor.operator(), timezone.now()
    region = add_region(actor=actor, name=name, parent=None, time_zone="America/Chicago", now=now)
    details = ({"code": f"{region.slug}-{n}", "name": f"Hospital {n}"} for n in range(HOSPITALS))
    return [
        save_facility(actor=actor, facility=None, values={**each, "region": region}, now=now)
        for each in details
    ]


def as_file(hospitals: list[Facility], rows: int) -> bytes:
    lines = [f"facility,date,period,{','.join(Counts._fields)}"]
    lines += (
        f"{hospital.code},{day},{period},{','.join(map(str, counts))}"
        for hospital, (day, period), counts in _history(hospitals, rows)
    )
    return "\n".join(lines).encode()


def as_records(hospitals: list[Facility], rows: int) -> list[Worksheet]:
    now = timezone.now()
    return [
        Worksheet(
            facility=hospital,
            **collection._asdict(),
            **counts._asdict(),
            observed_at=hospital.schedule.due_at(collection),
            reported_at=now,
        )
        for hospital, collection, counts in _history(hospitals, rows)
    ]


def load(data: bytes, rows: int) -> None:
    table = read_table(data, LAYOUT)
    outcome = import_worksheets(actor=Actor.operator(), table=table, now=timezone.now())
    if outcome.added != rows:
        raise RuntimeError(f"Only {outcome.added} of {rows} rows were added.")


def _history(hospitals: list[Facility], rows: int) -> Iterator[tuple[Facility, Collection, Counts]]:
    """Yield the rows collection by collection, as an agency publishes them."""
    between = random.Random(1).randint
    for row in range(rows):
        turn, place = divmod(row, len(hospitals))
        collection = Collection(date(2020, 1, 1) + timedelta(days=turn // 2), (AM, PM)[turn % 2])
        ed, beds, icu = 20 + place % 40, 100 + 3 * place, 10 + place % 30
        counts = Counts(
            *(ed, between(ed // 2, ed + 5), between(0, 10), between(0, 3)),
            *(beds, between(beds // 2, beds), icu, between(icu // 2, icu), between(0, 5)),
        )
        yield hospitals[place], collection, counts
