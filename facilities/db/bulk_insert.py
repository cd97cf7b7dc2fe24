"""Inserting many rows whose values mostly repeat.

`bulk_create` spends most of its time converting each value and compiling its placeholder. An
import's rows share their dates, times and counts, so here each distinct value is converted once.
"""

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Field, JSONField, Model

_PARAMETERS = 999  # in one statement: the lowest limit that a build of SQLite has


def insert(records: Sequence[Model]) -> None:
    """Store new records of one model, and give each its id. A value cannot be an expression."""
    if not records:
        return
    database, meta = connections[DEFAULT_DB_ALIAS], records[0]._meta
    fields = [field for field in meta.concrete_fields if not field.primary_key]
    rows = list(zip(*(_column(field, records, database) for field in fields), strict=True))

    quote = database.ops.quote_name
    target = f"{quote(meta.db_table)} ({', '.join(quote(str(field.column)) for field in fields)})"
    marks, size = f"({', '.join(['%s'] * len(fields))})", _PARAMETERS // len(fields)
    with database.cursor() as cursor:
        for start in range(0, len(rows), size):
            part = rows[start : start + size]
            cursor.execute(
                f"INSERT INTO {target} VALUES {', '.join([marks] * len(part))} RETURNING id",
                list(chain.from_iterable(part)),
            )
            # Ids rise with the rows, but SQLite does not promise to return them in order.
            ids = sorted(cursor.fetchall())
            for record, (pk,) in zip(records[start : start + size], ids, strict=True):
                record.pk = pk
                record._state.adding, record._state.db = False, database.alias


def _column(
    field: "Field[Any, Any]", records: Sequence[Model], database: BaseDatabaseWrapper
) -> list[object]:
    values = list(map(attrgetter(field.attname), records))
    if isinstance(field, JSONField):  # lists and dictionaries cannot be keys
        return [field.get_db_prep_save(value, database) for value in values]
    converted = {value: field.get_db_prep_save(value, database) for value in set(values)}
    return [converted[value] for value in values]
