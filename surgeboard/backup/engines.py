"""What SQLite and PostgreSQL do differently: snapshots, locks, emptying and sequences."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Protocol

from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections, transaction
from django.db.models import AutoField, Model

from facilities.models import Facility
from surgeboard.backup import schema
from surgeboard.backup.archive import BackupError

LOCK_TRIES = 10


class Engine(Protocol):
    def snapshot(self) -> AbstractContextManager[None]:
        """Open a transaction that reads a consistent snapshot, and blocks no writer."""

    def alone(self) -> AbstractContextManager[None]:
        """Open an exclusive transaction, which may alter tables and blocks every writer."""

    def empty(self, tables: list[str]) -> None: ...

    def drop(self, tables: list[str]) -> None: ...

    def last_ids(self) -> dict[str, int]:
        """Return, by table, the highest id that has been handed out."""

    def set_last_id(self, model: type[Model], last_id: int) -> None: ...


class Sqlite:
    @contextmanager
    def snapshot(self) -> Iterator[None]:
        database: Any = connections[DEFAULT_DB_ALIAS]
        database.ensure_connection()
        usual, database.transaction_mode = database.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            database.transaction_mode = usual

    @contextmanager
    def alone(self) -> Iterator[None]:
        # Migrations need foreign keys off, which cannot be done inside a transaction.
        with connection.constraint_checks_disabled(), transaction.atomic():
            yield

    def empty(self, tables: list[str]) -> None:
        for table in tables:
            _run(f"DELETE FROM {_names([table])}")

    def drop(self, tables: list[str]) -> None:
        for table in tables:
            _run(f"DROP TABLE {_names([table])}")

    def last_ids(self) -> dict[str, int]:
        if not _run("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'"):
            return {}
        return dict(_run("SELECT name, seq FROM sqlite_sequence"))

    def set_last_id(self, model: type[Model], last_id: int) -> None:
        table = model._meta.db_table
        _run("DELETE FROM sqlite_sequence WHERE name = %s", table)
        _run("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", table, last_id)


class Postgres:
    @contextmanager
    def snapshot(self) -> Iterator[None]:
        tables = schema.our_tables()
        with transaction.atomic():
            _run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            self._take_as_long_as_needed()
            # Before the first read: a table that a restore emptied meanwhile would look empty.
            _run(f"LOCK TABLE {_names(tables)} IN ACCESS SHARE MODE")
            yield

    @contextmanager
    def alone(self) -> Iterator[None]:
        with transaction.atomic():
            self._take_as_long_as_needed()
            if tables := schema.our_tables():
                self._lock(tables)
            yield

    def empty(self, tables: list[str]) -> None:
        _run(f"TRUNCATE {_names(tables)}")

    def drop(self, tables: list[str]) -> None:
        if tables:
            _run(f"DROP TABLE {_names(tables)}")

    def last_ids(self) -> dict[str, int]:
        owned = _run(
            "SELECT t.relname, coalesce(pg_sequence_last_value(s.oid), 0) FROM pg_class s"
            " JOIN pg_depend d ON d.objid = s.oid AND d.classid = 'pg_class'::regclass"
            " JOIN pg_class t ON t.oid = d.refobjid AND d.refclassid = 'pg_class'::regclass"
            " WHERE s.relkind = 'S' AND t.relname = ANY(%s) AND pg_table_is_visible(t.oid)",
            schema.our_tables(),
        )
        return dict(owned)

    def set_last_id(self, model: type[Model], last_id: int) -> None:
        table, column = _names([model._meta.db_table]), model._meta.pk.column
        _run("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", table, column, last_id)

    def _take_as_long_as_needed(self) -> None:
        _run("SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0")

    def _lock(self, tables: list[str]) -> None:
        """Lock the tables exclusively, retrying after a timeout or a deadlock.

        A request may hold one table and wait for another that this transaction holds.
        """
        _run("SET LOCAL lock_timeout = '3s'")
        # A report begins by locking its facility. Stopped there, it holds nothing that we need.
        tables = sorted(tables, key=lambda table: table != Facility._meta.db_table)
        for _ in range(LOCK_TRIES):
            try:
                with transaction.atomic():
                    _run(f"LOCK TABLE {_names(tables)} IN ACCESS EXCLUSIVE MODE")
            except OperationalError:
                continue
            return
        raise BackupError("The database stayed busy. Stop the servers, or any backup, and retry.")


def engine() -> Engine:
    return Sqlite() if connection.vendor == "sqlite" else Postgres()


def has_auto_id(model: type[Model]) -> bool:
    return isinstance(model._meta.pk, AutoField)


def _names(tables: list[str]) -> str:
    return ", ".join(map(connection.ops.quote_name, tables))


def _run(sql: str, *values: Any) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values or None)
        return cursor.fetchall() if cursor.description else []
