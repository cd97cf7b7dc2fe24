"""A region with years of history: one day is reported through the services, and SQL repeats it.

Call `build` in an empty database. It uses only names that the last release has too.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from importlib import import_module
from typing import Any
from zoneinfo import ZoneInfo

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import DateField, DateTimeField, Max, Model

from alerts.models import Acknowledgment, Delivery
from alerts.services.sending import Message, send
from bscet.services.census import Counted, record_censuses, record_holds
from bscet.services.plan import editing_plan
from edimpact.rules.scorecard import Figures
from edimpact.services.disasters import declare_disaster, end_disaster
from edimpact.services.impact import record_impact
from edimpact.services.specialties import report_specialty
from facilities import journal
from facilities.access import Actor
from facilities.models import Facility, Grant, JournalCursor, Person, Region
from facilities.services.regions import add_region
from facilities.services.registry import save_facility
from statewide.rules.terms import ELEMENTS
from statewide.services import report_status
from surge.rules.tables import Counts
from surge.services import Entry, record_worksheet
from surgeplan.services.activations import change_level

ZONE = ZoneInfo("Etc/GMT+5")  # with no summer time, so that every day is 24 hours long
REGION, COORDINATOR, ADMINISTRATOR = "harbor", "coordinator", "administrator"
RARELY = 30  # days between disasters, surge activations and messages that are not sent

_REPEATED = (
    *("surge.Worksheet", "statewide.StatusReport", "edimpact.ImpactScore"),
    *("edimpact.SpecialtyReport", "edimpact.InternalDisaster"),
    *("bscet.Census", "bscet.HouseCount", "bscet.TrendPoint"),
    *("surgeplan.Activation", "surgeplan.LevelChange", "facilities.JournalEntry"),
    *("alerts.Notice", "alerts.Acknowledgment", "alerts.Delivery"),
)
LastIds = Mapping[type[Model], int]


def build(hospitals: int, days: int, now: datetime) -> None:
    """Store `days` of history that end yesterday. There must be at least two."""
    today = datetime.combine(now.astimezone(ZONE).date(), time(), ZONE)
    first, last = today - timedelta(days=days), today - timedelta(days=1)
    with transaction.atomic():
        nurses = _found(hospitals, first - timedelta(days=1))
        founded = _last_ids()
        _report_day(nurses, first)
        _settle_messages(first)
        daily = _last_ids()
        _report_rare_events(nurses, first)
        _repeat(founded, daily, _last_ids(), times=days - 2)
        _index_elements()
        _report_day(nurses, last)
        _back_date_diversions(nurses, last)
        _settle_messages(last)
        _catch_up_followers()
    if connection.vendor == "postgresql":  # as autovacuum would have. Nothing analyzes SQLite.
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE" if connection.in_atomic_block else "VACUUM ANALYZE")


def _found(hospitals: int, now: datetime) -> dict[Facility, Actor]:
    """Add the hospitals, which report a few things on this day and never again."""
    server = Actor.operator()
    region = add_region(actor=server, name="Harbor", parent=None, time_zone=ZONE.key, now=now)
    _person(COORDINATOR, "coordinator", region=region)
    Person.objects.create(username=ADMINISTRATOR, is_superuser=True)
    nurses = {}
    for number in range(1, hospitals + 1):
        values = {"code": f"h{number}", "name": f"Hospital {number}", "region": region}
        facility = save_facility(actor=server, facility=None, values=values, now=now)
        nurses[facility] = Actor(
            _person(f"nurse-{number}", "supervisor", facility=facility), "page"
        )
        here: dict[str, Any] = {"actor": nurses[facility], "facility": facility, "now": now}
        report_status(values={"beds_burn": 1, "mci_red": 2, "facility_status": "normal"}, **here)
        report_specialty(specialty="ecpr", status="open", **here)
        if _has_bed_plan(facility):
            with editing_plan(**here) as plan:
                kind = {"name": "Medicine", "tier": 1, "bed_type": "medsurg"}
                service, _ = plan.save_service(None, kind)
                for name in ("North", "South", "Annex"):
                    plan.save_unit(None, {"name": name, "service_id": service.pk, "baseline": 30})
            record_censuses(counts=[Counted("Annex", {"occupied": 0})], **here)
            record_holds(values={"isolation_available": 2}, **here)
    return nurses


def _person(name: str, role: str, **place: Facility | Region) -> Person:
    person = Person.objects.create(username=name, email=f"{name}@example.org")
    Grant.objects.create(person=person, role=role, **place)
    return person


def _has_bed_plan(facility: Facility) -> bool:
    return int(facility.code[1:]) % 2 == 1


def _report_day(nurses: Mapping[Facility, Actor], day: datetime) -> None:
    """Two check-ins and a reminder for each hospital, and one alert for their coordinator."""
    coordinator = Person.objects.get(username=COORDINATOR)
    usual = {key: each.normal for key, each in ELEMENTS.items() if key != "facility_status"}
    for period, hour in (("am", 10), ("pm", 16)):
        now = day + timedelta(hours=hour)
        for number, (facility, nurse) in enumerate(nurses.items()):
            here: dict[str, Any] = {"actor": nurse, "facility": facility, "now": now}
            counts = Counts(40, 15 + number % 10 + hour, hour // 4, 1, 200, 170, 20, 15, 4)
            record_worksheet(
                actor=nurse, entry=Entry(facility, period, counts, day.date()), now=now
            )
            record_impact(figures=Figures(40, hour // 4, hour, 2, 0), **here)
            report_status(values=usual | {"beds_medsurg": 30, "beds_adult_icu": 5}, **here)
            report_specialty(specialty="ct_scanner", status="open", **here)
            if _has_bed_plan(facility):
                units = [Counted(name, {"occupied": 10 + hour}) for name in ("North", "South")]
                record_censuses(counts=units, **here)
                record_holds(values={"ed_holds": hour // 4}, **here)
            reader = nurse.person if period == "am" and nurse.person else coordinator
            key = f"benchmark:{facility.pk}:{now.timestamp():.0f}"
            message = Message(key, f"News of {facility}", "Please read this.", people=[reader])
            send(messages=[message], now=now)


def _report_rare_events(nurses: Mapping[Facility, Actor], day: datetime) -> None:
    facility, nurse = next(iter(nurses.items()))
    here: dict[str, Any] = {"actor": nurse, "facility": facility}
    began, ended = day + timedelta(hours=18), day + timedelta(hours=20)
    declare_disaster(cause="Burst main", now=began, **here)
    change_level(level=1, reason="Burst main", now=began, **here)
    end_disaster(now=ended, **here)
    change_level(level=0, reason="Mended", now=ended, **here)
    Acknowledgment.objects.update(at=began)
    unsent = Delivery.objects.filter(state="waiting").order_by("pk").values_list("pk", flat=True)
    for pk, state in zip(list(unsent), ("failed", "dropped"), strict=False):
        Delivery.objects.filter(pk=pk).update(state=state, last_error="Refused.")
    _settle_messages(day)


def _back_date_diversions(nurses: Mapping[Facility, Actor], day: datetime) -> None:
    """Each hospital enters its noon diversion after its afternoon check-in."""
    for facility, nurse in nurses.items():
        report_status(
            actor=nurse,
            facility=facility,
            values={"diversion": "full"},
            observed_at=day + timedelta(hours=12),
            now=day + timedelta(hours=17),
        )


def _settle_messages(day: datetime) -> None:
    evening = day + timedelta(hours=21)
    Delivery.objects.filter(state="waiting").update(state="sent", attempts=1, sent_at=evening)
    Delivery.objects.filter(channel="inbox", read_at=None).update(read_at=evening)


def _last_ids() -> LastIds:
    tables = map(apps.get_model, _REPEATED)
    return {table: table._default_manager.aggregate(n=Max("pk"))["n"] or 0 for table in tables}


def _repeat(before: LastIds, daily: LastIds, rare: LastIds, *, times: int) -> None:
    """Copy the rows that came after `before` to each later day, with the links between them."""
    with _checking_links_afterwards(), connection.cursor() as cursor:
        cursor.execute("CREATE TEMP TABLE days (n integer PRIMARY KEY)")
        cursor.executemany("INSERT INTO days VALUES (%s)", [(n + 1,) for n in range(times)])
        for table in rare:
            fields = table._meta.concrete_fields
            names = [connection.ops.quote_name(str(field.column)) for field in fields]
            cursor.execute(
                f"INSERT INTO {table._meta.db_table} ({', '.join(names)})"
                f" SELECT {', '.join(_copied(field, before, rare) for field in fields)}"
                f" FROM days CROSS JOIN {table._meta.db_table} t"
                f" WHERE t.id > {before[table]} AND t.id <= {rare[table]}"
                f" AND (t.id <= {daily[table]} OR n % {RARELY} = 0) ORDER BY n, t.id"
            )
        cursor.execute("DROP TABLE days")
        for statement in connection.ops.sequence_reset_sql(no_style(), list(rare)):
            cursor.execute(statement)


@contextmanager
def _checking_links_afterwards() -> Iterator[None]:
    """PostgreSQL checks a new foreign key much faster than it checks each new row's."""
    if connection.vendor != "postgresql":
        yield
        return
    connection.check_constraints()
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid) FROM pg_constraint"
            " WHERE contype = 'f' AND conrelid::regclass::text = ANY(%s)",
            [[apps.get_model(name)._meta.db_table for name in _REPEATED]],
        )
        keys = cursor.fetchall()
        for table, name, _ in keys:
            cursor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
        yield
        for table, name, definition in keys:
            cursor.execute(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")


def _copied(field: Any, before: LastIds, last: LastIds) -> str:
    """The SQL for a column's value, n days later."""
    column = f"t.{connection.ops.quote_name(field.column)}"
    target = field.model if field.primary_key else field.related_model
    if target in last:
        return f"{column} + n * {last[target] - before[target]}"
    if isinstance(field, DateField):
        if connection.vendor == "postgresql":
            return f"{column} + n * interval '1 day'"
        function = "datetime" if isinstance(field, DateTimeField) else "date"
        return f"{function}({column}, '+' || n || ' days')"
    if field.name == "key":
        return f"{column} || ':' || n"
    if field.name == "position":
        return "NULL"
    return column


def _index_elements() -> None:
    """Index the copied status reports as an upgrade does, if this version keeps such an index."""
    try:
        migration = import_module("statewide.migrations.0003_element_index")
    except ModuleNotFoundError:
        return
    migration.index_every_report(apps, connection.schema_editor())


def _catch_up_followers() -> None:
    """Nothing is left for the journal's followers to read."""
    newest = journal.newest_position()
    for name in ("conditions", "rollups", "outlook"):
        JournalCursor.objects.update_or_create(name=name, defaults={"position": newest})
