"""Restoring a backup, in one transaction: a failure at any step leaves the database as it was."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, connection
from django.db.models import Max, Model

from alerts.models import WEBHOOK, Acknowledgment, Delivery
from facilities import journal
from facilities.models import Facility
from surgeboard.backup import rows, schema
from surgeboard.backup.archive import ArchivedTable, ArchiveReader, BackupError
from surgeboard.backup.engines import engine, has_auto_id

# A backup this young, put into an empty database, is a move: its waiting messages are still news.
A_MOVE = timedelta(minutes=30)
HELD_BACK = "Held back by a restore. It may have been sent already, or be out of date."
# An acknowledgment link is a signed id. One sent after the backup must not answer a later alert.
ACKNOWLEDGMENTS_SKIPPED = 1_000_000

Models = dict[str, type[Model]]


@dataclass(frozen=True)
class RestoreResult:
    migrated: int
    held_back: int


def check(file: ArchiveReader) -> Models:
    """Read the whole file, and return the models that its tables fit. It touches no database."""
    manifest = file.manifest
    if unknown := schema.unknown(manifest.migrations):
        raise BackupError(
            f"This backup is from a newer Surgeboard (it has {unknown[0]}). Upgrade this one."
        )
    models = schema.models_at(manifest.migrations)
    wanted = {name: sorted(rows.fields_of(model)) for name, model in models.items()}
    given = {table.name: sorted(table.columns) for table in manifest.tables}
    if odd := sorted(name for name in wanted | given if wanted.get(name) != given.get(name)):
        raise BackupError(f"This backup's tables do not fit its migrations, as with {odd[0]}.")
    file.verify()
    return models


def restore(file: ArchiveReader, models: Models, *, replace: bool, now: datetime) -> RestoreResult:
    """Load a backup into the database, and migrate it. `models` is what `check` returned."""
    manifest, database = file.manifest, engine()
    with database.alone():
        replacing = schema.holds_data()
        if replacing and not replace:
            raise BackupError("This database holds data. Add --replace to erase it and restore.")
        used = database.last_ids()
        for table in manifest.tables:
            used[table.name] = max(table.last_id, used.get(table.name, 0))
        if schema.applied() != set(manifest.migrations):
            database.drop(schema.our_tables())
            schema.migrate(set(manifest.migrations))
        database.empty(list(models))
        for table in manifest.tables:
            _load(file, table, models[table.name])
        try:
            connection.check_constraints()
        except IntegrityError as error:
            raise BackupError(f"This backup's records do not agree: {error}") from error
        _resume_ids(models.values(), used)
        if migrated := schema.migrate():  # which adds tables, and on SQLite rebuilds others
            _resume_ids(apps.get_models(include_auto_created=True), used)

        if replacing:
            journal.restamp(Facility.objects.values_list("pk", flat=True))
        held_back = 0
        if replacing or now - manifest.taken_at > A_MOVE:
            held_back = _hold_back_messages()
        last = database.last_ids().get(Acknowledgment._meta.db_table, 0)
        database.set_last_id(Acknowledgment, last + ACKNOWLEDGMENTS_SKIPPED)
        if connection.vendor == "postgresql":  # or its first queries are planned for empty tables
            with connection.cursor() as cursor:
                tables = ", ".join(map(connection.ops.quote_name, schema.our_tables()))
                cursor.execute(f"ANALYZE {tables}")
    return RestoreResult(migrated, held_back)


def _load(file: ArchiveReader, table: ArchivedTable, model: type[Model]) -> None:
    insert = rows.writer(model, table.columns)
    try:
        for batch in file.batches(table):
            insert(batch)
    except (DataError, IntegrityError, ValidationError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise BackupError(f"This database refuses a record of {table.name}: {cause}.") from error


def _resume_ids(models: Iterable[type[Model]], used: dict[str, int]) -> None:
    """Set each id sequence past every id that has been used.

    Ids never go back, so a link to a record that the restore erased leads to no other.
    """
    for model in filter(has_auto_id, models):
        highest = model._base_manager.aggregate(highest=Max("pk"))["highest"] or 0
        if last_id := max(highest, used.get(model._meta.db_table, 0)):
            engine().set_last_id(model, last_id)


def _hold_back_messages() -> int:
    """Mark the waiting messages as failed, and return how many.

    Yesterday's "on diversion" must not go out as today's. The outbox can still retry each. A
    webhook's message is left: it has an id that its receiver knows, and the rest wait behind it.
    """
    waiting = Delivery.objects.filter(state=Delivery.State.WAITING)
    return waiting.exclude(channel__startswith=WEBHOOK).update(
        state=Delivery.State.FAILED, leased_until=None, last_error=HELD_BACK
    )
