"""A database that a benchmark makes for itself, and removes. No installation is touched."""

import os
import secrets
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import django
import psycopg2
from django.core.management import call_command
from django.db import connections


def add_database_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--postgres",
        metavar="URL",
        help="a server on which to make a scratch database. The default is SQLite.",
    )


@contextmanager
def scratch_database(postgres: str | None) -> Iterator[None]:
    """Sets Django up, so import models only inside it. Child processes inherit its settings."""
    with ExitStack() as stack:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="surgeboard.settings",
            SURGEBOARD_DATA_DIR=stack.enter_context(TemporaryDirectory(prefix="surgeboard-")),
            SURGEBOARD_DEBUG="false",
            SURGEBOARD_DEMO="false",
            DATABASE_URL=stack.enter_context(_on_server(postgres)) if postgres else "",
            REDIS_URL="",
            EMAIL_URL="",
        )
        django.setup()
        stack.callback(connections.close_all)
        call_command("migrate", verbosity=0)
        yield


@contextmanager
def _on_server(url: str) -> Iterator[str]:
    name = f"surgeboard_benchmark_{secrets.token_hex(4)}"
    with closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        server = connection.cursor()
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(url)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
