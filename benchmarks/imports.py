"""Worksheet import beside a bare bulk_create, and how long reports wait for it."""

import multiprocessing
import time
from argparse import ArgumentParser
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import TypeVar

import django

from benchmarks.bystanders import follow_the_journal, meanwhile, save_a_report
from benchmarks.figures import Seconds, heading, peak_megabytes, show, timed
from benchmarks.scratch import add_database_option, scratch_database

MEGABYTES_ALLOWED = 500
Figures = TypeVar("Figures")


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks.imports", description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[20_000, 200_000], metavar="N")
    add_database_option(parser)
    options = parser.parse_args()
    with scratch_database(options.postgres):
        # First, while the followers have no backlog from the other runs.
        _waits(options.rows[0])
        first: tuple[int, Seconds] | None = None
        for rows in options.rows:
            bare, (taken, megabytes) = _apart(_bulk_create, rows), _apart(_import, rows)
            heading(f"{rows:,} rows")
            show("Rows a second, by the clock", rows / taken.wall, rows / bare.wall, "bulk_create")
            show("Rows a second of CPU", rows / taken.cpu, rows / bare.cpu, "bulk_create")
            show("Peak memory, MB", megabytes, MEGABYTES_ALLOWED, "the limit")
            if first:
                scale, linear = 1000 * rows / first[0], f"linear from {first[0]:,} rows"
                show("Time by the clock, ms", 1000 * taken.wall, scale * first[1].wall, linear)
                show("CPU time, ms", 1000 * taken.cpu, scale * first[1].cpu, linear)
            first = first or (rows, taken)


def _apart(measure: Callable[[int], Figures], rows: int) -> Figures:
    """In a new process, so that its peak memory is its own."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, initializer=django.setup) as pool:
        return pool.submit(measure, rows).result()


def _bulk_create(rows: int) -> Seconds:
    from benchmarks import history
    from facilities.journal import BATCH
    from surge.models import Worksheet

    records = history.as_records(history.add_hospitals(f"Bare {rows}"), rows)
    return timed(lambda: Worksheet.objects.bulk_create(records, batch_size=BATCH))


def _import(rows: int) -> tuple[Seconds, float]:
    from benchmarks import history

    data = history.as_file(history.add_hospitals(f"Imported {rows}"), rows)
    return timed(lambda: history.load(data, rows)), peak_megabytes()


def _waits(rows: int) -> None:
    from benchmarks import history

    data = history.as_file(history.add_hospitals("Busy"), rows)
    with meanwhile(save_a_report) as idle:
        time.sleep(2)
    # The followers end first, so that the reports also meet the roll-ups that the import leaves.
    with meanwhile(save_a_report) as busy, meanwhile(follow_the_journal):
        history.load(data, rows)
        follow_the_journal(0)
    heading(f"{len(busy):,} reports during {rows:,} rows")
    show("Median time to save, ms", 1000 * median(busy), 1000 * median(idle), "with no import")
    show("Worst time to save, ms", 1000 * max(busy), 1000 * max(idle), "with no import")


if __name__ == "__main__":
    main()
