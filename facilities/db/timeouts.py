"""PostgreSQL's lock, statement and idle-transaction timeouts, for requests and tasks.

They are sent as SET LOCAL in front of each transaction's first statement. That costs no round
trip, works behind PgBouncer in transaction mode, and leaves commands such as migrations, backups
and restores unlimited.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from django.db import connection
from psycopg2.extensions import TRANSACTION_STATUS_IDLE, TRANSACTION_STATUS_INERROR


class Timeouts(NamedTuple):
    """Each is in seconds, and 0 means none."""

    lock: float = 0
    statement: float = 0
    idle_transaction: float = 0

    @property
    def sql(self) -> str:
        names = ("lock_timeout", "statement_timeout", "idle_in_transaction_session_timeout")
        pairs = zip(names, self, strict=True)
        limits = "".join(f"SET LOCAL {name} = {seconds * 1000:.0f}; " for name, seconds in pairs)
        # Estimated costs grow with history. Past a threshold PostgreSQL would spend seconds
        # compiling a query that runs in milliseconds.
        return limits + "SET LOCAL jit = off; "


class _Prefixer:
    """An execute wrapper that sends the timeouts whenever the transaction lacks them."""

    def __init__(self) -> None:
        self.wanted = Timeouts()
        self._sent = Timeouts()

    def __call__(
        self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any
    ) -> Any:
        cursor = context["cursor"].cursor
        status = cursor.connection.get_transaction_status()
        if status == TRANSACTION_STATUS_IDLE:
            self._sent = Timeouts()
        # A server-side cursor takes only one statement, and a failed transaction only a rollback.
        if self._sent != self.wanted and not cursor.name and status != TRANSACTION_STATUS_INERROR:
            sql, self._sent = self.wanted.sql + sql, self.wanted
        return execute(sql, params, many, context)


@contextmanager
def database_timeouts(**seconds: float) -> Iterator[None]:
    """Set some fields of `Timeouts` for this thread. The others stay as an outer block set them."""
    if connection.vendor != "postgresql":
        yield
        return
    prefixer = _prefixer()
    outer = prefixer.wanted
    prefixer.wanted = outer._replace(**seconds)
    try:
        yield
    finally:
        prefixer.wanted = outer


def _prefixer() -> _Prefixer:
    """Return this thread's wrapper. It goes first, since Django removes others from the end."""
    wrappers = connection.execute_wrappers
    if wrappers and isinstance(wrappers[0], _Prefixer):
        return wrappers[0]
    wrappers.insert(0, prefixer := _Prefixer())
    return prefixer
