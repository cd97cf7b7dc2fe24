"""Tables as a given set of migrations leaves them, which may be older than the code."""

from collections.abc import Collection

from django.apps import apps
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from surgeboard.backup.archive import Migration

MIGRATIONS = "django_migrations"
# These fill by themselves in an installation that nobody has used.
_SELF_FILLING = {
    *(MIGRATIONS, "django_content_type", "django_session", "auth_permission"),
    *("facilities_attempts", "facilities_journalcursor", "surgeboard_heartbeat"),
    "facilities_fault",
}


def applied() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


def unknown(migrations: Collection[Migration]) -> list[str]:
    known = MigrationLoader(None, replace_migrations=False).graph.nodes
    return sorted(".".join(migration) for migration in migrations if migration not in known)


def models_at(migrations: Collection[Migration]) -> dict[str, type[Model]]:
    state = MigrationLoader(None, replace_migrations=False).project_state(list(migrations))
    return {
        model._meta.db_table: model
        for model in state.apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    }


def our_tables() -> list[str]:
    """Return Surgeboard's tables, including a newer version's, but not another program's."""
    known = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    prefixes = tuple({f"{app}_" for app, _ in applied()})
    return [
        table
        for table in connection.introspection.table_names()
        if table == MIGRATIONS or table in known or table.startswith(prefixes)
    ]


def holds_data() -> bool:
    with connection.cursor() as cursor:
        for table in set(our_tables()) - _SELF_FILLING:
            cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def migrate(targets: Collection[Migration] | None = None) -> int:
    """Migrate to `targets`, or to the newest, in the caller's transaction. Return the steps run."""
    executor = MigrationExecutor(connection, _check_deferred_constraints)
    graph = executor.loader.graph
    everything = executor.migration_plan(graph.leaf_nodes())
    plan = [
        (migration, backward)
        for migration, backward in everything
        if targets is None or (migration.app_label, migration.name) in targets
    ]
    if plan:
        executor.migrate(graph.leaf_nodes(), plan)
        if targets is None:
            emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)
    return len(plan)


def _check_deferred_constraints(action: str, *details: object) -> None:
    """Run deferred constraint checks after each migration.

    PostgreSQL will not alter a table that has checks pending.
    """
    if action == "apply_success" and connection.vendor == "postgresql":
        connection.check_constraints()
