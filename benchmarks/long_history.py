"""Reads that should take no longer when the database holds ten times the history.

Each history has a database and a process of its own. They take turns, so that whatever else the
machine is doing slows both alike.
"""

import math
import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from functools import partial
from statistics import median
from typing import Any

from benchmarks.scratch import scratch_database

HOSPITALS, DAYS = 12, 365
TIMES_THE_HISTORY = 10
MOST_ROUNDS, SECONDS_A_READ = 15, 6  # a read has at least one round
PATIENCE = 8  # seconds to wait for the first byte of a workbook
FIRST_BYTE = "journal.xlsx, to its first byte"
_METRICS_TOKEN = "benchmark" * 4

# These belong to the process that holds a database.
_open = ExitStack()
_reads: dict[str, Callable[[], None]] = {}


def measure(
    postgres: str | None, hospitals: int = HOSPITALS, days: int = DAYS
) -> dict[str, tuple[float, float]]:
    """Return each read's median milliseconds with `days` of history, and with ten times as many.

    A workbook that has not begun within `PATIENCE` seconds takes `math.inf`.
    """
    with _process() as short, _process() as long:
        building = [
            pool.submit(_build, postgres, hospitals, days * times)
            for pool, times in ((short, 1), (long, TIMES_THE_HISTORY))
        ]
        names, _ = (each.result() for each in building)
        return {name: _in_turns(name, short, long) for name in names}


@contextmanager
def _process() -> Iterator[ProcessPoolExecutor]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            yield pool
        finally:
            pool.submit(_close).result()


def _in_turns(name: str, *pools: ProcessPoolExecutor) -> tuple[float, float]:
    """The first round warms the caches, and counts only if it used up the time."""
    rounds: list[list[float]] = []
    ends = time.monotonic() + SECONDS_A_READ
    while len(rounds) <= MOST_ROUNDS and time.monotonic() < ends:
        rounds.append([pool.submit(_milliseconds, name).result() for pool in pools])
    short, long = zip(*(rounds[1:] or rounds), strict=True)
    return median(short), median(long)


def _build(postgres: str | None, hospitals: int, days: int) -> list[str]:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.environ["SURGEBOARD_METRICS_TOKEN"] = _METRICS_TOKEN
    _open.enter_context(scratch_database(postgres))
    from django.test import Client, override_settings
    from django.utils import timezone

    from benchmarks import long_history_data as data
    from facilities.models import Person

    # With a mail server named, each message has a row for its email. Nothing here sends one.
    mail = {"EMAIL_HOST": "127.0.0.1"}
    _open.enter_context(override_settings(ALLOWED_HOSTS=["testserver"], MAIL_SERVER=mail))
    now = timezone.now()
    data.build(hospitals, days, now)

    coordinator, administrator = Client(), Client()
    coordinator.force_login(Person.objects.get(username=data.COORDINATOR))
    administrator.force_login(Person.objects.get(username=data.ADMINISTRATOR))
    scraper = Client(headers={"Authorization": f"Bearer {_METRICS_TOKEN}"})
    last = now.astimezone(data.ZONE).date() - timedelta(days=1)
    three_days = f"date_from={last - timedelta(days=2)}&date_to={last}"
    page, api = f"/regions/{data.REGION}/", f"/api/v1/regions/{data.REGION}/"
    name = f"Hospital {hospitals}"
    for read, client, address, expected in (
        ("the past board", coordinator, f"{page}reports/past-board/?at={last}T11:00", name),
        ("the diversion report", coordinator, f"{page}reports/diversion/", name),
        ("the journal page", coordinator, f"{page}journal/", name),
        ("the inbox", coordinator, "/inbox/", f"News of {name}"),
        ("the outbox page", administrator, "/outbox/", "Refused."),
        ("/metrics", scraper, "/metrics", "surgeboard_outbox"),
        ("three days of journal.csv", coordinator, f"{api}journal.csv?{three_days}", name),
    ):
        _reads[read] = partial(_whole, client, address, expected)
    _reads[FIRST_BYTE] = partial(_first_byte, coordinator, f"{api}journal.xlsx")
    return list(_reads)


def _close() -> None:
    _open.close()


def _milliseconds(name: str) -> float:
    began = time.perf_counter()
    try:
        _reads[name]()
    except _Impatience:
        return math.inf
    return 1000 * (time.perf_counter() - began)


def _whole(client: Any, address: str, expected: str) -> None:
    answer = client.get(address, secure=True)
    if answer.status_code != 200 or expected.encode() not in answer.getvalue():
        raise RuntimeError(f"{address} gave {answer.status_code}, or did not say “{expected}”.")


class _Impatience(BaseException):
    """It is no `Exception`, so that Django does not turn it into an answer."""


def _first_byte(client: Any, address: str) -> None:
    """Read until some rows have come, since a zip file's first header could be sent at once."""

    def give_up(*_: object) -> None:
        raise _Impatience

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(PATIENCE)
    try:
        answer, received = client.get(address, secure=True), b""
        for piece in answer:
            received += piece
            if len(received) > 4000:
                break
    finally:
        signal.alarm(0)
    answer.close()
    if answer.status_code != 200 or not received.startswith(b"PK"):
        raise RuntimeError(f"{address} gave {answer.status_code}, and no workbook.")
