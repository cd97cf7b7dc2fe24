"""Start-up work that Django would leave to a web process's first requests.

Only web servers call this, so commands start no slower. None of it needs the database to be up.
"""

import gc
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from zoneinfo import ZoneInfo

from django.apps import apps
from django.conf import settings
from django.db import Error, connection
from django.template import Engine
from django.template.loader import get_template
from django.urls import URLResolver, get_resolver
from django.utils.formats import get_format
from django.utils.module_loading import import_string
from rest_framework.settings import api_settings

from facilities.db.timeouts import database_timeouts
from facilities.models import Facility

logger = logging.getLogger(__name__)

CONNECT_SECONDS = 3  # the longest that a server waits for a pool's database connections
_zones: set[ZoneInfo] = set()  # ZoneInfo itself keeps only the last eight that are not in use.


def warm_up() -> None:
    """Import the views, and compile the routes and the templates."""
    _compile_routes(get_resolver())
    _import_what_settings_name()
    for model in apps.get_models():
        model._meta.get_fields()
    for folder in map(Path, Engine.get_default().dirs):
        for path in folder.rglob("*.html"):
            get_template(path.relative_to(folder).as_posix())
    # Starting makes so many objects that a full collection would fall due in the first requests.
    gc.collect()


def warm_up_threads(submit: Callable[[Callable[[], None]], object], threads: int) -> None:
    """Open a database connection in each thread of an idle pool. `submit` gives the pool a task."""
    # Each task keeps its thread until all are done, so no thread takes two.
    done = threading.Barrier(threads + 1, timeout=CONNECT_SECONDS)

    def task() -> None:
        _warm_up_connection()
        with suppress(threading.BrokenBarrierError):
            done.wait()

    for _ in range(threads):
        submit(task)
    with suppress(threading.BrokenBarrierError):
        done.wait()


def _import_what_settings_name() -> None:
    for name in settings.REST_FRAMEWORK:
        getattr(api_settings, name)
    for path in (*settings.AUTHENTICATION_BACKENDS, settings.MESSAGE_STORAGE):
        import_string(path)
    Engine.get_default().template_context_processors  # noqa: B018  # Reading it imports them.
    get_format("NUMBER_GROUPING")


def _compile_routes(resolver: URLResolver) -> None:
    resolver.reverse_dict  # noqa: B018  # Reading it compiles each pattern.
    for pattern in resolver.url_patterns:
        if isinstance(pattern, URLResolver):
            _compile_routes(pattern)


def _warm_up_connection() -> None:
    """Open this thread's connection, and load the tables' definitions and the time zones.

    A new connection reads a table's definition the first time that it plans a query of it.
    """
    quote = connection.ops.quote_name
    tables = (quote(model._meta.db_table) for model in apps.get_models())
    try:
        with database_timeouts(statement=CONNECT_SECONDS), connection.cursor() as cursor:
            cursor.execute(" UNION ALL ".join(f"SELECT 1 FROM {t} WHERE 1 = 0" for t in tables))
            names = Facility.objects.order_by().values_list("time_zone", flat=True).distinct()
            _zones.update(map(ZoneInfo, names))
    except (Error, KeyError, ValueError) as error:  # The last two come from a damaged time zone.
        logger.info("Could not warm up a database connection: %s", error)
        connection.close()
