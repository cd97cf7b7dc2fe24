"""The base class and helpers of Surgeboard's management commands."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock


class DatabaseCommand(BaseCommand):
    """A command that prepares the database, and prints validation and permission errors plainly."""

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            self.prepare_database()
            return super().execute(*args, **options)
        except ValidationError as error:
            raise CommandError(describe(error)) from error
        except PermissionDenied as error:
            raise CommandError(str(error)) from error

    def prepare_database(self) -> None:
        if connection.vendor == "sqlite":
            migrate()
        elif _needs_migration():
            raise CommandError("The database is not up to date. Run: surgeboard prepare")


def migrate() -> None:
    """Apply pending migrations under a lock, since several commands may start together."""
    if connection.vendor == "sqlite":
        with FileLock(f"{connection.settings_dict['NAME']}.lock"):
            _migrate_if_needed()
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(hashtext('surgeboard.migrate'))")
        try:
            _migrate_if_needed()
        finally:
            cursor.execute("SELECT pg_advisory_unlock(hashtext('surgeboard.migrate'))")


def describe(error: ValidationError) -> str:
    if not hasattr(error, "error_dict"):
        return " ".join(error.messages)
    return " ".join(f"{field}: {' '.join(said)}" for field, said in error.message_dict.items())


def _migrate_if_needed() -> None:
    if _needs_migration():
        call_command("migrate", interactive=False, verbosity=0)


def _needs_migration() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
