"""What each invented hospital reports for a collection, and when."""

from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

from facilities.schedule import AM, DAY, PM, Collection, Schedule
from surge.rules.tables import Counts
from surge.rules.timing import EXTRA
from surgeboard.demo.hospitals import HOSPITALS, Hospital
from surgeboard.demo.pressure import dice, strain, surge

MINUTE = timedelta(minutes=1)
# Small hospitals have nobody to spare, so it is they who miss collections.
FORGETFUL = tuple(hospital for hospital in HOSPITALS if hospital.medsurg_beds < 135)
SURGE_BEDS_FROM = 0.6  # how far into the surge the large hospitals open more beds


class Scripted(NamedTuple):
    at: datetime
    period: str
    counts: Counts
    correction: bool = False


def script(
    hospital: Hospital, collection: Collection, schedule: Schedule, started_on: date
) -> list[Scripted]:
    if hospital in _absent(collection, started_on):
        return []
    chance = dice("reports", hospital.code, collection)
    at = _reported_at(hospital, collection, schedule, started_on)
    true = counts(hospital, collection, started_on)
    reports = [Scripted(at, collection.period, true)]
    if _is_history(collection, started_on) and chance.random() < 0.015:
        dropped_digit = true._replace(medsurg_occupied=(true.medsurg_occupied or 0) // 10)
        reports = [
            Scripted(at, collection.period, dropped_digit),
            Scripted(at + chance.uniform(4, 40) * MINUTE, collection.period, true, correction=True),
        ]
    if collection.period == PM and _has_surge_beds(hospital, collection.date, started_on):
        evening = schedule.due_at(collection) + chance.uniform(270, 390) * MINUTE
        more = chance.randint(2, 9)
        reports.append(
            Scripted(evening, EXTRA, true._replace(ed_occupied=(true.ed_occupied or 0) + more))
        )
    return reports


def counts(hospital: Hospital, collection: Collection, started_on: date) -> Counts:
    level = strain(hospital, collection.date, started_on)
    chance = dice("counts", hospital.code, collection)
    # EDs fill through the day. Wards are fullest, and boarders most, before the day's discharges.
    morning = 1 if collection.period == AM else -1
    opened = 1.1 if _has_surge_beds(hospital, collection.date, started_on) else 1
    ed = hospital.ed_spaces
    medsurg, icu = round(hospital.medsurg_beds * opened), round(hospital.icu_beds * opened)

    def share(capacity: int, percent: float, give_or_take: float) -> int:
        return max(0, round(capacity * (percent + chance.uniform(-1, 1) * give_or_take) / 100))

    return Counts(
        ed_spaces=ed,
        ed_occupied=share(ed, 72 + 42 * level - 6 * morning, 5),
        ed_boarding=share(ed, 2 + 22 * level + morning, 2),
        ed_intubated=share(ed, 7 * level, 2),
        medsurg_beds=medsurg,
        medsurg_occupied=share(medsurg, min(76 + 22 * level + morning, 102), 1),
        icu_beds=icu,
        icu_occupied=share(icu, min(71 + 29 * level, 103), 2),
        icu_intubated=share(icu, 15 + 34 * level, 4),
    )


def _reported_at(
    hospital: Hospital, collection: Collection, schedule: Schedule, started_on: date
) -> datetime:
    chance = dice("time", hospital.code, collection)
    # One that missed the last collection is late for this one. So some are overdue at any hour.
    behind = hospital in _absent(collection.previous, started_on)
    # A crowded hospital is never late in the present, so that the board keeps its red and orange.
    may_slip = hospital.since < 0.7 or _is_history(collection, started_on)
    if behind or (may_slip and chance.random() < 0.04 + 0.12 * surge(collection.date, started_on)):
        return schedule.overdue_at(collection) + chance.triangular(1, 110, 10) * MINUTE
    return schedule.due_at(collection) + chance.triangular(-40, 28, 4) * MINUTE


@cache
def _absent(collection: Collection, started_on: date) -> tuple[Hospital, ...]:
    chance = dice("absent", collection)
    number = chance.choice((0, 0, 1, 1, 2)) if _is_history(collection, started_on) else 2
    return tuple(chance.sample(FORGETFUL, number))


def _is_history(collection: Collection, started_on: date) -> bool:
    """Return whether the collection was off the board by the time that the demo started."""
    return collection < Collection(started_on - DAY, PM)


def _has_surge_beds(hospital: Hospital, day: date, started_on: date) -> bool:
    return hospital.medsurg_beds >= 250 and surge(day, started_on) > SURGE_BEDS_FROM
