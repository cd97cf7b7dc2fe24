"""A table's rows as plain values that mean the same in both databases."""

from base64 import b64encode
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

Convert = Callable[[Any], Any]

_PARAMETERS = 999  # in one statement: the lowest limit that a build of SQLite has
# JSON travels as its text, which keeps its null apart from SQL's, and every digit of a number.
_UNCHANGED = (
    models.IntegerField,
    models.BooleanField,
    models.CharField,
    models.TextField,
    models.JSONField,
)
# Dates, times and UUIDs need no entry: orjson writes them, to the microsecond.
_AS_TEXT: dict[str, Convert] = {
    "BinaryField": lambda value: b64encode(value).decode(),
    "DecimalField": str,
    "DurationField": duration_iso_string,
    "FloatField": repr,  # JSON has no infinity
}


def fields_of(model: type[models.Model]) -> dict[str, "models.Field[Any, Any]"]:
    return {str(field.column): field for field in model._meta.local_concrete_fields}


def read(model: type[models.Model]) -> Iterator[Sequence[object]]:
    fields = list(fields_of(model).values())
    selected = [
        Cast(field.attname, models.TextField())
        if isinstance(field, models.JSONField)
        else field.attname
        for field in fields
    ]
    kinds = [_stored_as(field).get_internal_type() for field in fields]
    converters = {at: _AS_TEXT[kind] for at, kind in enumerate(kinds) if kind in _AS_TEXT}
    # An uploaded file is one value, so few such rows are held at once.
    at_once = 2 if "BinaryField" in kinds else 1000
    for row in model._base_manager.order_by("pk").values_list(*selected).iterator(at_once):
        yield _converted(list(row), converters) if converters else row


def writer(model: type[models.Model], columns: list[str]) -> Callable[[list[list[Any]]], None]:
    """Return a function that inserts rows. The ORM is slower, and resets `auto_now` fields."""
    database, fields = connections[DEFAULT_DB_ALIAS], fields_of(model)

    def converter(field: "models.Field[Any, Any]") -> Convert:
        def convert(value: object) -> object:
            return field.get_db_prep_save(field.to_python(value), database)

        return convert if isinstance(field, models.BinaryField) else lru_cache(1000)(convert)

    stored = [_stored_as(fields[column]) for column in columns]
    converters = {at: converter(f) for at, f in enumerate(stored) if not isinstance(f, _UNCHANGED)}
    quote = database.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    marks, size = f"({', '.join(['%s'] * len(columns))})", _PARAMETERS // len(columns)

    def insert(rows: list[list[Any]]) -> None:
        with database.cursor() as cursor:
            for start in range(0, len(rows), size):
                part = [_converted(row, converters) for row in rows[start : start + size]]
                cursor.execute(
                    f"INSERT INTO {target} VALUES {', '.join([marks] * len(part))}",
                    list(chain.from_iterable(part)),
                )

    return insert


def _stored_as(field: "models.Field[Any, Any]") -> "models.Field[Any, Any]":
    while isinstance(field, models.ForeignKey):
        field = field.target_field
    return field


def _converted(row: list[Any], converters: dict[int, Convert]) -> list[Any]:
    for at, convert in converters.items():
        if row[at] is not None:
            row[at] = convert(row[at])
    return row
