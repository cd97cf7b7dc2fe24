"""Inserts, upserts and updates that cost less than the ORM's, for one row or for many.

`bulk_create` spends most of its time converting each value and compiling its placeholder. An
import's rows share their dates, times and counts, so here each distinct value is converted once.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Field, JSONField, Model

_PARAMETERS = 999  # in one statement: the lowest limit that a build of SQLite has


def bulk_insert(records: Sequence[Model]) -> None:
    """Store new records of one model, and give each its id. A value cannot be an expression."""
    for part, rows in _insert(records, "RETURNING id"):
        # Ids rise with the rows, but SQLite does not promise to return them in order.
        for record, (pk,) in zip(part, sorted(rows), strict=True):
            _mark_stored(record, pk)


def insert_unless_duplicate(record: Model) -> bool:
    """Store a record, or return False if a unique constraint says that it is there already.

    If another transaction is inserting the same key, this waits to see whether that one commits.
    """
    [(_, rows)] = _insert([record], "ON CONFLICT DO NOTHING RETURNING id")
    if rows:
        _mark_stored(record, rows[0][0])
    return bool(rows)


def upsert(records: Sequence[Model], *, unique: Sequence[str]) -> None:
    """Store records, each in place of any row that has the same values in the `unique` fields."""
    if not records:
        return
    quote = connections[DEFAULT_DB_ALIAS].ops.quote_name
    columns = {field.name: quote(str(field.column)) for field in _given_fields(records[0])}
    key = ", ".join(columns.pop(name) for name in unique)
    changes = ", ".join(f"{column} = EXCLUDED.{column}" for column in columns.values())
    _insert(records, f"ON CONFLICT ({key}) DO UPDATE SET {changes}")


def update_by_pk(model: type[Model], pks: Iterable[int], **values: object) -> None:
    """Give the same values to the rows that have these keys. A value cannot be an expression."""
    database, meta, keys = connections[DEFAULT_DB_ALIAS], model._meta, list(pks)
    fields = {field.name: field for field in meta.concrete_fields}
    quote = database.ops.quote_name
    changes = ", ".join(f"{quote(str(fields[name].column))} = %s" for name in values)
    prepared = [fields[name].get_db_prep_save(value, database) for name, value in values.items()]
    update = f"UPDATE {quote(meta.db_table)} SET {changes} WHERE {quote(str(meta.pk.column))} IN"
    size = _PARAMETERS - len(values)
    for start in range(0, len(keys), size):
        part = keys[start : start + size]
        with database.cursor() as cursor:
            cursor.execute(f"{update} ({', '.join(['%s'] * len(part))})", [*prepared, *part])


def _insert(records: Sequence[Model], clauses: str) -> list[tuple[Sequence[Model], list[Any]]]:
    """Return the records of each statement that was needed, with the rows that it returned."""
    if not records:
        return []
    database, fields = connections[DEFAULT_DB_ALIAS], _given_fields(records[0])
    rows = list(zip(*(_column(field, records, database) for field in fields), strict=True))

    quote = database.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    target = f"{quote(records[0]._meta.db_table)} ({columns})"
    marks, size = f"({', '.join(['%s'] * len(fields))})", _PARAMETERS // len(fields)
    results = []
    with database.cursor() as cursor:
        for start in range(0, len(rows), size):
            part = rows[start : start + size]
            cursor.execute(
                f"INSERT INTO {target} VALUES {', '.join([marks] * len(part))} {clauses}",
                list(chain.from_iterable(part)),
            )
            returned = cursor.fetchall() if cursor.description else []
            results.append((records[start : start + size], returned))
    return results


def _given_fields(record: Model) -> "list[Field[Any, Any]]":
    meta = record._meta
    return [field for field in meta.concrete_fields if field is not meta.auto_field]


def _mark_stored(record: Model, pk: int) -> None:
    record.pk = pk
    record._state.adding, record._state.db = False, DEFAULT_DB_ALIAS


def _column(
    field: "Field[Any, Any]", records: Sequence[Model], database: BaseDatabaseWrapper
) -> list[object]:
    values = list(map(attrgetter(field.attname), records))
    if isinstance(field, JSONField):  # lists and dictionaries cannot be keys
        return [field.get_db_prep_save(value, database) for value in values]
    converted = {value: field.get_db_prep_save(value, database) for value in set(values)}
    return [converted[value] for value in values]
