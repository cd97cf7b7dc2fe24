"""Timing a piece of work, and printing each figure beside its baseline."""

import resource
import sys
import time
from collections.abc import Callable
from typing import NamedTuple


class Seconds(NamedTuple):
    wall: float
    cpu: float  # of this process, so it varies less on a busy machine


def timed(work: Callable[[], object]) -> Seconds:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return Seconds(time.perf_counter() - wall, time.process_time() - cpu)


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def heading(title: str) -> None:
    print(f"\n{title:<44}{'figure':>10}{'baseline':>10}{'ratio':>8}", flush=True)


def show(what: str, figure: float, baseline: float, against: str) -> None:
    ratio = figure / baseline
    print(f"  {what:<42}{figure:>10,.0f}{baseline:>10,.0f}{ratio:>8.2f}  {against}", flush=True)
