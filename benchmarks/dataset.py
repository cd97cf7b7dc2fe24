"""A made-up country at the moment its morning collection falls due, with nothing reported yet.

Call `build` in an empty `scratch_database`. The time zone and the schedule are chosen so that this
moment is the real present, and so real servers can be run on it for the next half hour.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.apps import apps
from django.db import connection, transaction
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from alerts.models import Condition, Delivery
from benchmarks.copying import copy_records
from benchmarks.originals import ORIGINALS, report_everything
from facilities.access import Actor
from facilities.models import ActiveSpan, Facility, Grant, Person, Place, Region
from facilities.roles import COORDINATOR, REPORTER, SUPERVISOR, VIEWER, Role
from facilities.schedule import AM, PM, Collection
from facilities.services.regions import add_region
from hospital.alerting import watch_journal
from regional.models import Outlook, OutlookTally
from regional.outlook.services import refresh_outlooks
from regional.rollups.services import roll_up_changes
from surge.models import CurrentWorksheet, Worksheet
from surge.rules.tables import Counts

IN_A_STATE, IN_A_DISTRICT = 300, 30
_INSTRUMENTS = ("surge", "edimpact", "statewide", "bscet", "surgeplan")


@dataclass(frozen=True)
class Dataset:
    top: Region  # every facility
    region: Region  # the first state: 300 facilities, if there are so many
    coordinator: Person  # of the top region

    def facilities(self, region: Region | None = None) -> QuerySet[Facility]:
        within = (region or self.top).branch()
        return Facility.objects.filter(region__in=within).select_related("region").order_by("pk")

    def reporter(self, facility: Facility) -> Person:
        return Person.objects.get(username=f"{facility.code}-day")

    def viewer(self, state: Region) -> Person:
        return Person.objects.get(username=f"{state.slug}-viewer")


def build(facilities: int = 6000, days: int = 365) -> Dataset:
    now = timezone.now()
    with transaction.atomic():
        top = _add_places(facilities, now)
        _add_people(top)
        for facility in Facility.objects.filter(pk__lte=ORIGINALS).select_related("region"):
            report_everything(facility, now)
        watch_journal(now=now)
        Delivery.objects.all().delete()  # old news
    tables = [
        table
        for app in _INSTRUMENTS
        for table in apps.get_app_config(app).get_models()
        if hasattr(table, "facility")
    ]
    copy_records(*tables, Condition, originals=ORIGINALS)
    dataset = Dataset(
        top, Region.objects.get(slug="state-1"), Person.objects.get(username="nation-coordinator")
    )
    extend_history(dataset, days)

    # The journal names only the originals, so only they are forecast from their whole history.
    roll_up_changes(now=now)
    refresh_outlooks(now=now, seconds=600)
    copy_records(Outlook, OutlookTally, originals=ORIGINALS, through="outlook")
    current = CurrentWorksheet.objects.filter(facility=OuterRef("facility")).values("worksheet")
    Outlook.objects.filter(region=None).update(worksheet_id=Subquery(current))
    _analyze()
    return dataset


def extend_history(dataset: Dataset, days: int, region: Region | None = None) -> None:
    """Go back until each facility, in `region` if one is given, has so many days of worksheets.

    They are stored as an import leaves them, but with no journal entries and no roll-ups.
    """
    facilities, schedule = dataset.facilities(region), dataset.top.schedule()
    first_day = schedule.today(timezone.now()) - timedelta(days=days)
    ids = list(facilities.values_list("pk", flat=True))  # they have no gaps in a region
    collections = (
        Collection(first_day + timedelta(days=day), period)
        for day in range(days)
        for period in (AM, PM)
    )
    as_day, as_time = connection.ops.adapt_datefield_value, connection.ops.adapt_datetimefield_value
    rows = [
        (as_day(each.date), each.period, as_time(schedule.due_at(each)), turn)
        for turn, each in enumerate(collections)
    ]
    # Each count is up to 22% under the facility's latest, by the collection.
    counts = ", ".join(
        f"w.{name}"
        if name.endswith(("_beds", "_spaces"))
        else f"w.{name} * (100 - (c.turn * c.turn + (w.facility_id - 1) % {ORIGINALS}) % 23) / 100"
        for name in Counts._fields
    )
    with _loading_in_bulk(), connection.cursor() as cursor:
        cursor.execute("CREATE TEMP TABLE turns (day date, period text, at timestamptz, turn int)")
        cursor.executemany("INSERT INTO turns VALUES (%s, %s, %s, %s)", rows)
        cursor.execute(
            f"INSERT INTO surge_worksheet (facility_id, date, period, {', '.join(Counts._fields)},"
            " warnings, observed_at, reported_at, superseded)"
            f" SELECT w.facility_id, c.day, c.period, {counts}, '[]', c.at, c.at, FALSE"
            " FROM turns c CROSS JOIN surge_currentworksheet s"
            " JOIN surge_worksheet w ON w.id = s.worksheet_id"
            f" WHERE s.facility_id BETWEEN {ids[0]} AND {ids[-1]} AND c.day < s.first_date"
            " ORDER BY c.turn, w.facility_id"
        )
        cursor.execute("DROP TABLE turns")
    CurrentWorksheet.objects.filter(facility__in=facilities, first_date__gt=first_day).update(
        first_date=first_day
    )
    _analyze(Worksheet._meta.db_table)


@contextmanager
def _loading_in_bulk() -> Iterator[None]:
    """On PostgreSQL, links are checked and indexes are made once at the end, not for each row."""
    if connection.vendor != "postgresql":
        with transaction.atomic():
            yield
        return
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(
            "SELECT format('DROP INDEX %I', indexname), indexdef FROM pg_indexes"
            " WHERE tablename = 'surge_worksheet'"
            " AND indexname NOT IN (SELECT conname FROM pg_constraint)"
            " UNION ALL SELECT format('ALTER TABLE surge_worksheet DROP CONSTRAINT %I', conname),"
            " format('ALTER TABLE surge_worksheet ADD CONSTRAINT %I %s',"
            " conname, pg_get_constraintdef(oid)) FROM pg_constraint"
            " WHERE conrelid = 'surge_worksheet'::regclass AND contype IN ('f', 'u')"
        )
        steps = cursor.fetchall()
        cursor.execute(";".join(remove for remove, _ in steps))
        yield
        cursor.execute("SET LOCAL maintenance_work_mem = '512MB'")
        cursor.execute(";".join(restore for _, restore in steps))


def _analyze(table: str = "") -> None:
    """As autovacuum would have, long since."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {table}")


def _add_places(facilities: int, now: datetime) -> Region:
    zone = f"Etc/GMT{(now.hour - 10 + 12) % 24 - 12:+}"  # where it is between 10:00 and 11:00
    founded_at = now - timedelta(days=1)

    def add(name: str, parent: Region | None) -> Region:
        return add_region(
            actor=Actor.system(), name=name, parent=parent, time_zone=zone, now=founded_at
        )

    top = add("Nation", None)
    top.am_time = time(10, now.astimezone(ZoneInfo(zone)).minute)
    top.save()
    hospitals = []
    for number in range(facilities):
        if number % IN_A_STATE == 0:
            state = add(f"State {number // IN_A_STATE + 1}", top)
        if number % IN_A_DISTRICT == 0:
            district = add(f"District {number // IN_A_DISTRICT + 1}", state)
        hospitals.append(
            Facility(
                code=f"h{number + 1:04}",
                name=f"Hospital {number + 1:04}",
                region=district,
                time_zone=zone,
                city=f"Town {number // 3 + 1}",
                county=district.name,
                state="ZZ",
                phone=f"555-01{number % 100:02}",
                latitude=30 + number // 100 / 4,
                longitude=-110 + number % 100 / 4,
            )
        )
    Facility.objects.bulk_create(hospitals, batch_size=1000)
    spans = (ActiveSpan(facility=each, began_at=founded_at) for each in hospitals)
    ActiveSpan.objects.bulk_create(spans, batch_size=1000)
    return top


def _add_people(top: Region) -> None:
    posts = list(_posts(top))
    people = Person.objects.bulk_create(
        (Person(username=name, email=f"{name}@example.org", password="!") for name, _, _ in posts),
        batch_size=1000,
    )
    Grant.objects.bulk_create(
        (
            Grant(person=person, role=role.key, **{str(place._meta.model_name): place})
            for person, (_, role, place) in zip(people, posts, strict=True)
        ),
        batch_size=1000,
    )


def _posts(top: Region) -> Iterator[tuple[str, Role, Place]]:
    for region in (top, *top.children.all()):
        yield f"{region.slug}-coordinator", COORDINATOR, region
        yield f"{region.slug}-viewer", VIEWER, region
    for facility in Facility.objects.all():
        yield f"{facility.code}-day", REPORTER, facility
        yield f"{facility.code}-night", REPORTER, facility
        yield f"{facility.code}-supervisor", SUPERVISOR, facility
