"""Setting Django up on an empty database, for a measurement that builds its own data."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory

import django
from django.core.management import call_command
from django.db import connections

from benchmarks import databases


@contextmanager
def scratch_database(postgres: str | None) -> Iterator[None]:
    """Set Django up, so import models only inside it. Child processes inherit its settings."""
    with ExitStack() as stack:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="surgeboard.settings",
            SURGEBOARD_DATA_DIR=stack.enter_context(TemporaryDirectory(prefix="surgeboard-")),
            SURGEBOARD_DEBUG="false",
            SURGEBOARD_DEMO="false",
            DATABASE_URL=stack.enter_context(databases.temporary(postgres)).url,
            REDIS_URL="",
            EMAIL_URL="",
        )
        django.setup()
        stack.callback(connections.close_all)
        call_command("migrate", verbosity=0)
        yield
