"""Worksheet import beside a bare bulk_create, and how long reports wait for it."""

import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import TypeVar

import django

from benchmarks.in_process.bystanders import follow_the_journal, meanwhile, save_a_report
from benchmarks.in_process.timing import Seconds, timed
from benchmarks.results import Result, number, time_ratio
from benchmarks.scratch import scratch_database

Figures = TypeVar("Figures")


def measure(postgres: str | None, rows: int) -> list[Result]:
    """Import `rows` and a tenth of them. Models can be imported only once Django is set up."""
    with scratch_database(postgres):
        waits = _waits(rows // 10)  # first, while the followers have no backlog
        small, _ = _apart(_import, rows // 10)
        bare, (taken, megabytes) = _apart(_bulk_create, rows), _apart(_import, rows)
    work = f"Importing {rows:,} rows"
    rates = f"{number(rows / taken.wall)} / {number(rows / bare.wall)} a second"
    return [
        Result(
            f"{work}: rate / `bulk_create`'s", bare.wall / taken.wall, "×", rates, at_least=0.33
        ),
        time_ratio(f"{work} / a tenth of them, in CPU time", taken.cpu, small.cpu, None),
        Result(f"{work}: peak memory", megabytes, " MB", at_most=500),
        *waits,
    ]


def _apart(measure: Callable[[int], Figures], rows: int) -> Figures:
    """Measure in a new process, so that its peak memory is its own."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, initializer=django.setup) as pool:
        return pool.submit(measure, rows).result()


def _bulk_create(rows: int) -> Seconds:
    from benchmarks.in_process import import_data
    from facilities.journal import BATCH
    from surge.models import Worksheet

    records = import_data.as_records(import_data.add_hospitals(f"Bare {rows}"), rows)
    return timed(lambda: Worksheet.objects.bulk_create(records, batch_size=BATCH))


def _import(rows: int) -> tuple[Seconds, float]:
    from benchmarks.in_process import import_data

    data = import_data.as_file(import_data.add_hospitals(f"Imported {rows}"), rows)
    taken = timed(lambda: import_data.load(data, rows))
    return taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def _waits(rows: int) -> list[Result]:
    from benchmarks.in_process import import_data

    data = import_data.as_file(import_data.add_hospitals("Busy"), rows)
    with meanwhile(save_a_report) as idle:
        time.sleep(2)
    # The followers end first, so that the reports also meet the roll-ups that the import leaves.
    with meanwhile(save_a_report) as busy, meanwhile(follow_the_journal):
        import_data.load(data, rows)
        follow_the_journal(0)
    return [
        time_ratio(f"A save during an import / with none, {name}", pick(busy), pick(idle), None)
        for name, pick in (("median", median), ("worst", max))
    ]
