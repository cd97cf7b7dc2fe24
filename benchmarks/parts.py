"""The benchmark's databases, and what is measured in each.

Django can be set up only once in a process, so each database has a process of its own, and
whatever needs models is imported inside it.
"""

import multiprocessing
import signal
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from benchmarks.scratch import scratch_database

if TYPE_CHECKING:
    from benchmarks.dataset import Dataset

Result = TypeVar("Result")
Figures = dict[str, float]


def apart(work: Callable[..., Result], *arguments: object) -> Result:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, initializer=_tidy_up_when_stopped) as pool:
        return pool.submit(work, *arguments).result()


def _tidy_up_when_stopped() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def small_sweep(options: Namespace) -> Figures:
    with _built(options.postgres, options.facilities // 10, options.days) as dataset:
        from benchmarks import sweep

        return sweep.measure(dataset, options.port)


def country(options: Namespace, small: Figures | None) -> None:
    """In the order of a morning: the reminders go out, the reports come, and boards are read."""
    with _built(options.postgres, options.facilities, options.days) as dataset:
        from benchmarks import boards, rush, sweep

        if small:
            sweep.run(dataset, small, options.port)
        if "rush" in options.parts:
            rush.run(dataset, options.boards, options.state_boards, options.port)
        if "boards" in options.parts:
            boards.run(dataset)


def embedded(options: Namespace) -> None:
    with _built(None, min(options.facilities, 300), options.days) as dataset:
        from benchmarks import memory

        memory.run(dataset, options.minutes, options.port)


@contextmanager
def _built(postgres: str | None, facilities: int, days: int) -> Iterator["Dataset"]:
    began = time.monotonic()
    with scratch_database(postgres):
        from benchmarks.dataset import build

        dataset = build(facilities, days)
        print(
            f"\nBuilt {facilities:,} facilities with {days} days of history on"
            f" {'PostgreSQL' if postgres else 'SQLite'} in {time.monotonic() - began:.0f} s.",
            flush=True,
        )
        yield dataset
