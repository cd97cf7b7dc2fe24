"""Boards, the status route and saving, each taking turns with its baseline."""

import re
import secrets
from collections.abc import Callable, Iterator
from datetime import timedelta
from itertools import cycle
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

import orjson
from django.core.handlers.wsgi import WSGIHandler
from django.test import override_settings
from django.utils import timezone

from benchmarks.callers import Answer, Caller
from benchmarks.dataset import IN_A_STATE, Dataset, extend_history
from benchmarks.figures import heading
from facilities.models import Facility, Region
from hospital import kept
from surge.models import CurrentWorksheet

ROUNDS = 41
EMPTY_PAGE, EMPTY_ROUTE = "/empty/", "/api/v1/empty/"
Work = Callable[[], Answer]


class Row(NamedTuple):
    what: str
    work: Work
    baseline: Work
    against: str
    most: float | None = None  # the target, as a multiple of the baseline
    rounds: int = ROUNDS


def run(dataset: Dataset, *, longer: int = 10) -> None:
    """It saves worksheets in the first state, and leaves that with `longer` times the history."""
    with override_settings(ROOT_URLCONF="benchmarks.baselines"):
        bench = Bench(dataset, dataset.region)
        heading("Boards and saving, median ms")
        rows = bench.rows()
        for row in rows:
            _report(row)
        if dataset.facilities().count() > IN_A_STATE:
            for row in bench.status(dataset.top):
                _report(row)
        if dataset.facilities().count() >= 2 * IN_A_STATE:
            _compare_histories(dataset, rows, longer)
    kept.forget()


def _compare_histories(dataset: Dataset, rows: list[Row], longer: int) -> None:
    """The second state has the same reports. Taking turns with it cancels the machine's drift."""
    first_day = CurrentWorksheet.objects.earliest("first_date").first_date
    days = (dataset.top.schedule().today(timezone.now()) - first_day).days
    extend_history(dataset, days * longer, dataset.region)
    heading(f"With {longer} times the history, median ms")
    twins = Bench(dataset, Region.objects.get(slug="state-2")).rows()
    for row, twin in zip(rows, twins, strict=True):
        _report(row._replace(baseline=twin.work, against="the next state", most=1.2))


class Bench:
    def __init__(self, dataset: Dataset, state: Region) -> None:
        self._dataset, self._state, self._application = dataset, state, WSGIHandler()
        self._reader = Caller(self._application, dataset.coordinator)
        self._facilities = cycle(dataset.facilities(state))

    def rows(self) -> list[Row]:
        return [*self.status(self._state), *self.board(), *self.saving()]

    def status(self, region: Region) -> Iterator[Row]:
        size, address = self._dataset.facilities(region).count(), f"/api/v1/regions/{region.slug}/"
        ours, stock = self._get(f"{address}status/"), self._get(f"/api/v1/stock/{region.slug}/")
        _check_agreement(ours, stock)
        name, rounds = f"R/status/, {size:,}", 15 if size < 1000 else 3
        yield Row(f"{name}, after a write", self._written(ours), stock, "stock DRF", 0.1, rounds)
        yield Row(f"{name}, nothing kept", _cold(ours), stock, "stock DRF", None, rounds)
        unchanged = self._unchanged(f"{address}status/")
        yield Row(f"{name}, 304", unchanged, self._get(EMPTY_ROUTE), "empty route", 2)

    def board(self) -> Iterator[Row]:
        address = self._state.get_absolute_url()
        name = f"Board, {self._dataset.facilities(self._state).count()}"
        page, empty = self._get(address), (self._get(EMPTY_PAGE), "empty page")
        yield Row(
            f"{name}, 304", self._unchanged(address), self._unchanged(EMPTY_PAGE), "empty 304", 2
        )
        yield Row(f"{name}, page", page, *empty, 20)
        yield Row(f"{name}, page after a write", self._written(page), *empty, 20)
        yield Row(f"{name}, page in a new minute", _next_minute(page), *empty, 20)
        yield Row(f"{name}, page with nothing kept", _cold(page), *empty, None, 9)

    def saving(self) -> Iterator[Row]:
        yield Row("Saving by API", self._save, self._get(EMPTY_ROUTE), "empty route", 8)
        yield Row("Saving by form", self._save_form, self._get(EMPTY_PAGE), "empty page", 8)

    def _get(self, address: str) -> Work:
        return lambda: self._reader.get(address)

    def _written(self, read: Work) -> Work:
        def work() -> Answer:
            self._save()
            return read()

        return work

    def _unchanged(self, address: str) -> Work:
        etag = ""

        def work() -> Answer:
            nonlocal etag
            for _ in range(4):
                answer = self._reader.get(address, refreshing=etag)
                if answer.status == 304:
                    return answer
                etag = answer.etag
            raise RuntimeError(f"{address} never answers 304.")

        return work

    def _next_report(self) -> tuple[Caller, Facility, dict[str, object]]:
        """The nurse of the next hospital, with its last counts for the present collection."""
        facility = next(self._facilities)
        day, period = facility.schedule.current(timezone.now())
        counts = CurrentWorksheet.objects.get(facility=facility).worksheet.counts
        nurse = Caller(self._application, self._dataset.reporter(facility))
        nurse.get(EMPTY_PAGE)  # the first request of a login does more
        return nurse, facility, {"date": day, "period": period, **counts._asdict()}

    def _save(self) -> Answer:
        nurse, facility, values = self._next_report()
        return nurse.post(f"/api/v1/facilities/{facility.code}/worksheets/", values)

    def _save_form(self) -> Answer:
        nurse, facility, values = self._next_report()
        address = f"{facility.get_absolute_url()}worksheets/new/"
        values["showing"] = secrets.token_hex()
        answer = nurse.post(address, values)
        if answer.status == 200:  # it asks whether the counts are right
            doubts = re.findall(r'name="confirmed"[^>]* value="(\w+)"', answer.body.decode())
            answer = nurse.post(address, values | {"confirmed": doubts})
        if answer.status != 302:
            raise RuntimeError(f"The form of {facility} did not save.")
        return answer


def _cold(read: Work) -> Work:
    def work() -> Answer:
        kept.forget()
        return read()

    return work


def _next_minute(read: Work) -> Work:
    def work() -> Answer:
        read()
        with patch.object(timezone, "now", return_value=timezone.now() + timedelta(minutes=1)):
            return read()

    return work


def _check_agreement(ours: Work, stock: Work) -> None:
    # DRF writes UTC as Z.
    first, second = (orjson.loads(read().body.replace(b'+00:00"', b'Z"')) for read in (ours, stock))
    if first != second:
        raise RuntimeError("The stock serializer and the product give different answers.")


def _medians(row: Row) -> tuple[float, float]:
    """A quick baseline is timed on its second run, since its first is slowed by the work before."""
    work, baseline = [], []
    row.work()
    for _ in range(row.rounds):
        if row.rounds == ROUNDS:
            row.baseline()
        baseline.append(row.baseline().seconds)
        work.append(row.work().seconds)
    return median(work), median(baseline)


def _report(row: Row) -> None:
    figure, baseline = _medians(row)
    ratio, most = figure / baseline, row.most
    verdict = f", at most {most}: {'met' if ratio <= most else 'MISSED'}" if most else ""
    times = f"{1000 * figure:>10,.1f}{1000 * baseline:>10,.1f}"
    print(f"  {row.what:<42}{times}{ratio:>8.2f}  {row.against}{verdict}", flush=True)
