"""Holding a row's lock from another connection, as a frozen worker would."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.db import connection, transaction

needs_row_locks = pytest.mark.skipif(
    connection.vendor != "postgresql", reason="SQLite has no row locks"
)


def held(record):
    """Hold the record's row for the block. The test needs `transactional_db`."""
    return holding(lambda: type(record).objects.select_for_update(no_key=True).get(pk=record.pk))


@contextmanager
def holding(take_lock):
    taken, done = threading.Event(), threading.Event()

    def hold():
        try:
            with transaction.atomic():
                take_lock()
                taken.set()
                done.wait()
        finally:
            taken.set()
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        holder = pool.submit(hold)
        taken.wait()
        try:
            yield
        finally:
            done.set()
    holder.result()
