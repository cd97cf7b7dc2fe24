"""Building the made-up country, on a morning when nobody has reported yet."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.apps import apps
from django.db import connection, transaction
from django.db.models import OuterRef, Subquery
from django.utils import timezone
from knox.crypto import hash_token
from knox.models import AuthToken

from alerts.models import Condition, Delivery
from benchmarks import clock, country
from benchmarks.country import ORIGINALS
from benchmarks.in_process.copying import copy_records
from benchmarks.in_process.originals import report_everything
from benchmarks.in_process.sweeps import run_followers
from facilities.access import Actor
from facilities.models import ActiveSpan, ApiToken, Facility, Grant, Person, Place, Region
from facilities.roles import COORDINATOR, REPORTER, SUPERVISOR, VIEWER, Role
from facilities.schedule import AM, PM, Collection
from facilities.services.regions import add_region
from regional.models import Outlook, OutlookTally
from surge.models import CurrentWorksheet, Worksheet
from surge.rules.tables import Counts

_INSTRUMENTS = ("surge", "edimpact", "statewide", "bscet", "surgeplan")


def build(facilities: int, days: int) -> None:
    now = timezone.now()
    with transaction.atomic():
        top = _add_places(facilities, now)
        _add_people(top)
        for facility in Facility.objects.filter(pk__lte=ORIGINALS).select_related("region"):
            report_everything(facility, now)
    run_followers()
    Delivery.objects.all().delete()  # old news
    tables = [
        table
        for app in _INSTRUMENTS
        for table in apps.get_app_config(app).get_models()
        if hasattr(table, "facility")
    ]
    copy_records(*tables, Condition, originals=ORIGINALS)
    extend_history(top, days)

    # The journal names only the originals, so only they are forecast from their whole history.
    Outlook.objects.update(due_at=now)
    while Outlook.objects.filter(due_at__lte=now).exists():
        run_followers()
        time.sleep(0.1)
    copy_records(Outlook, OutlookTally, originals=ORIGINALS, through="outlook")
    current = CurrentWorksheet.objects.filter(facility=OuterRef("facility")).values("worksheet")
    Outlook.objects.filter(region=None).update(worksheet_id=Subquery(current))
    _analyze()


def extend_history(region: Region, days: int) -> None:
    """Go back until each facility in the region has so many days of worksheets.

    They are stored as an import leaves them, but with no journal entries and no roll-ups.
    """
    facilities = Facility.objects.filter(region__in=region.branch()).order_by("pk")
    schedule = facilities[0].schedule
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
    """Update the planner's statistics, as autovacuum would have done."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {table}")


def _add_places(facilities: int, now: datetime) -> Region:
    zone = clock.ZONE
    founded_at = now - timedelta(days=1)

    def add(name: str, parent: Region | None) -> Region:
        return add_region(
            actor=Actor.system(), name=name, parent=parent, time_zone=zone, now=founded_at
        )

    top = add("Nation", None)
    hospitals = []
    for number in range(facilities):
        if number % country.IN_A_STATE == 0:
            state = add(f"State {number // country.IN_A_STATE + 1}", top)
        if number % country.IN_A_DISTRICT == 0:
            district = add(f"District {number // country.IN_A_DISTRICT + 1}", state)
        hospitals.append(
            Facility(
                code=country.code(number + 1),
                name=country.name(number + 1),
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
    _add_tokens([each for each in people if each.username.endswith(("-day", "-coordinator"))])


def _add_tokens(people: list[Person]) -> None:
    """Skip `issue_token`, whose journal entries would be a backlog for the followers."""
    secrets = {person: country.token(person.username) for person in people}
    hashed = AuthToken.objects.bulk_create(
        AuthToken(user=person, digest=hash_token(secret), token_key=secret[:15])
        for person, secret in secrets.items()
    )
    ApiToken.objects.bulk_create(
        ApiToken(person=each.user, hashed=each, name="Benchmark") for each in hashed
    )


def _posts(top: Region) -> Iterator[tuple[str, Role, Place]]:
    for region in (top, *top.children.all()):
        yield f"{region.slug}-coordinator", COORDINATOR, region
        yield f"{region.slug}-viewer", VIEWER, region
    for facility in Facility.objects.all():
        yield f"{facility.code}-day", REPORTER, facility
        yield f"{facility.code}-night", REPORTER, facility
        yield f"{facility.code}-supervisor", SUPERVISOR, facility
