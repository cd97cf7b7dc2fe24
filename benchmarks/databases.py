"""Making, copying, querying and dropping the benchmark's own databases, without Django."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import psycopg2

PREFIX = "surgeboard_benchmark_"
_SQLITE = "sqlite:///"


class Database(NamedTuple):
    url: str

    @property
    def name(self) -> str:
        """Return its name on the server, or the path of its SQLite file."""
        return urlsplit(self.url).path[1:]

    @property
    def is_sqlite(self) -> bool:
        return self.url.startswith(_SQLITE)

    def connect(self) -> Any:
        if self.is_sqlite:
            return sqlite3.connect(self.name, timeout=60, isolation_level=None)
        connection = psycopg2.connect(self.url)
        connection.autocommit = True
        return connection

    def query(self, sql: str) -> list[Any]:
        with closing(self.connect()) as connection:
            cursor = connection.cursor()
            cursor.execute(sql)
            return list(cursor.fetchall()) if cursor.description else []


@contextmanager
def temporary(postgres: str | None, template: Database | None = None) -> Iterator[Database]:
    """Give an empty database or a copy of `template`, in SQLite unless `postgres` is a URL."""
    if postgres:
        database = create(postgres, secrets.token_hex(4), template)
        try:
            yield database
        finally:
            Database(postgres).query(f"DROP DATABASE {database.name} WITH (FORCE)")
        return
    with TemporaryDirectory(prefix="surgeboard-") as folder:
        database = Database(f"{_SQLITE}{Path(folder) / 'surgeboard.sqlite3'}")
        if template:
            with closing(template.connect()) as source, closing(database.connect()) as target:
                source.backup(target)
        yield database


def create(postgres: str, suffix: str, template: Database | None) -> Database:
    server, statement = Database(postgres), f"CREATE DATABASE {PREFIX}{suffix}"
    if template:
        statement += f" TEMPLATE {template.name}"
        # The default strategy leaves a checkpoint to be written during the measurement.
        if int(server.query("SHOW server_version_num")[0][0]) >= 150_000:
            statement += " STRATEGY FILE_COPY"
    server.query(statement)
    return _on_server(postgres, suffix)


def find(postgres: str, suffix: str) -> Database | None:
    found = Database(postgres).query(
        f"SELECT 1 FROM pg_database WHERE datname = '{PREFIX}{suffix}'"
    )
    return _on_server(postgres, suffix) if found else None


def _on_server(postgres: str, suffix: str) -> Database:
    return Database(urlsplit(postgres)._replace(path=f"/{PREFIX}{suffix}").geturl())
