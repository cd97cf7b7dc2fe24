"""A cache of compiled SQL, for the queries that every request or every save makes.

Django takes several times as long to build and compile a small query as the database takes to
run it. `compiled_query` does that work once for each process. No rows are cached.
"""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache, wraps
from itertools import count
from typing import Any, Generic, ParamSpec, TypeVar

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import QuerySet

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")
# For each argument, its type, or for a list the type of each item.
Signature = tuple[type | tuple[type, ...], ...]

LONGEST_LIST = 8  # Each length has SQL of its own. A longer list goes through the ORM.
_LARGEST_INTEGER = 2**31 - 1  # The ORM knows which larger ones a column cannot hold.
# The nth sample value of each type that an argument may have.
_SAMPLES: dict[type, Callable[[int], object]] = {
    int: lambda n: 1_900_000_000 + n,
    str: lambda n: f"sample{n}",
    date: lambda n: date(3000, 1, 1) + timedelta(days=1000 * n),
    datetime: lambda n: datetime(3000, 1, 1, tzinfo=UTC) + timedelta(days=1000 * n),
}


def compiled_query(
    build: Callable[Arguments, QuerySet[Any, Row]],
) -> Callable[Arguments, list[Row]]:
    """Turn a function that returns a queryset into one that returns its rows, compiling it once.

    The function must pass each argument unchanged to a lookup, and depend on nothing else that
    varies. It is compiled for positional integers, strings, dates and times, and for short lists
    of them. With any other argument, such as a queryset, it runs as an ordinary query.
    """

    @lru_cache(maxsize=128)
    def compiled(vendor: str, signature: Signature) -> _Statement[Row]:
        return _Statement(build, signature)

    @wraps(build)
    def fetch(*args: Arguments.args, **kwargs: Arguments.kwargs) -> list[Row]:
        if kwargs or not all(map(_is_bindable, args)):
            return list(build(*args, **kwargs))
        database = connections[DEFAULT_DB_ALIAS]
        signature: Signature = tuple(
            tuple(map(type, each)) if isinstance(each, list) else type(each) for each in args
        )
        try:
            statement = compiled(database.vendor, signature)
        except EmptyResultSet:  # An empty list leaves nothing that could match.
            return []
        if statement.locks and database.get_autocommit():
            return list(build(*args, **kwargs))  # Django refuses a lock outside a transaction.
        return statement.fetch(database, args)

    return fetch


class _Statement(Generic[Row]):
    """The SQL of one function for one signature. Threads share it, and never change it."""

    def __init__(self, build: Callable[..., QuerySet[Any, Row]], signature: Signature) -> None:
        """Compile the query twice with different samples, to see which parameters are arguments."""
        database, numbers = connections[DEFAULT_DB_ALIAS], count()
        samples, others = _samples(signature, numbers), _samples(signature, numbers)
        self._queryset = build(*samples)
        self.locks = self._queryset.query.select_for_update
        self._compiler = self._queryset.query.get_compiler(connection=database)
        self._sql, self._parameters = self._compiler.as_sql()
        adapted = _adapted(database, samples)
        self._positions = [adapted.index(p) if p in adapted else None for p in self._parameters]
        sql, parameters = build(*others).query.get_compiler(connection=database).as_sql()
        if (sql, list(parameters)) != (self._sql, self._bind(database, others)):
            raise TypeError(f"{build.__name__} must pass each argument unchanged to a lookup.")
        columns = [column for column, *_ in self._compiler.select[: self._compiler.col_count]]
        self._converters = self._compiler.get_converters(columns)

    def fetch(self, database: BaseDatabaseWrapper, args: Sequence[object]) -> list[Row]:
        """Run the query and return its rows, by giving Django a compiler with the cached SQL."""
        parameters = self._bind(database, args)
        compiler: Any = copy(self._compiler)
        compiler.connection = database
        compiler.as_sql = lambda: (self._sql, parameters)
        compiler.get_converters = lambda columns: self._converters
        queryset: Any = self._queryset.all()
        queryset.query.get_compiler = lambda *args, **options: compiler
        return list(queryset)

    def _bind(self, database: BaseDatabaseWrapper, args: Sequence[object]) -> list[object]:
        adapted = _adapted(database, args)
        pairs = zip(self._positions, self._parameters, strict=True)
        return [constant if at is None else adapted[at] for at, constant in pairs]


def _is_bindable(argument: object) -> bool:
    values = argument if isinstance(argument, list) else [argument]
    return len(values) <= LONGEST_LIST and all(
        abs(value) <= _LARGEST_INTEGER if type(value) is int else type(value) in _SAMPLES
        for value in values
    )


def _samples(signature: Signature, numbers: Iterator[int]) -> list[object]:
    def sample(kind: type) -> object:
        return _SAMPLES[kind](next(numbers))

    return [list(map(sample, k)) if isinstance(k, tuple) else sample(k) for k in signature]


def _adapted(database: BaseDatabaseWrapper, args: Sequence[object]) -> list[object]:
    """Return every value in the arguments, in the form that the database's driver takes."""
    adapted: list[object] = []
    for argument in args:
        for value in argument if isinstance(argument, list) else [argument]:
            if isinstance(value, datetime):
                adapted.append(database.ops.adapt_datetimefield_value(value))
            elif isinstance(value, date):
                adapted.append(database.ops.adapt_datefield_value(value))
            else:
                adapted.append(value)
    return adapted
