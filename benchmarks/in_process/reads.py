"""Boards, `R/status/` and saving, each taking turns with its baseline to cancel any drift."""

import re
import secrets
from collections.abc import Callable, Sequence
from itertools import cycle
from statistics import median
from typing import NamedTuple

import orjson
from django.core.handlers.wsgi import WSGIHandler
from django.test import override_settings

from benchmarks import clock, country
from benchmarks.in_process.callers import Answer, Caller
from benchmarks.in_process.dataset import extend_history
from benchmarks.in_process.empty_views import EMPTY_PAGE, EMPTY_ROUTE
from benchmarks.in_process.sweeps import run_followers
from benchmarks.results import Result, time_ratio
from facilities.models import Facility, Person, Region
from surge.models import CurrentWorksheet

ROUNDS = 21
_EMPTY_VIEWS = "benchmarks.in_process.empty_views"
Work = Callable[[], Answer]


class Comparison(NamedTuple):
    name: str
    work: Work
    baseline: Work
    at_most: float  # times the baseline


class RegionRequests:
    """The requests that are timed for one region. Its hospitals take turns to report."""

    def __init__(self, application: WSGIHandler, slug: str) -> None:
        self._application, self.region = application, Region.objects.get(slug=slug)
        self._reader = Caller(application, country.COORDINATOR)
        facilities = Facility.objects.filter(region__in=self.region.branch()).order_by("pk")
        self.size, self._facilities = f"{facilities.count():,}", cycle(facilities)
        self.board, self.status = country.board_path(slug), country.status_path(slug)

    def not_modified(self) -> list[Comparison]:
        return [
            Comparison(f"A 304 of {what} for {self.size} / an empty view", work, baseline, 2)
            for what, work, baseline in (
                ("`R/status/`", self.unchanged(self.status), self.get(EMPTY_ROUTE)),
                ("the board", self.unchanged(self.board), self.unchanged(EMPTY_PAGE)),
            )
        ]

    def not_modified_while_busy(self) -> Comparison:
        """A 304 can skip work while nothing at all is written, which is rare in a country."""
        unchanged = self.unchanged(self.status)

        def work() -> Answer:
            Person.objects.filter(username=country.nurse(1)).update(last_login=clock.now())
            self._reader.get(EMPTY_ROUTE)  # like the baseline, it is not the first after a write
            return unchanged()

        name = f"A 304 of `R/status/` for {self.size} after an unrelated write / an empty view"
        return Comparison(name, work, self.get(EMPTY_ROUTE), 2)

    def pages_and_saves(self) -> list[Comparison]:
        page, empty = self.get(self.board), self.get(EMPTY_PAGE)
        board = f"The board of {self.size}"
        return [
            Comparison(f"{board} / an empty view", page, empty, 20),
            Comparison(f"{board} after a write / an empty view", self.written(page), empty, 20),
            Comparison(f"{board} in a new minute / an empty view", _next_minute(page), empty, 20),
            Comparison("Saving by API / an empty view", self.save, self.get(EMPTY_ROUTE), 8),
            Comparison("Saving by form / an empty view", self.save_form, empty, 8),
        ]

    def get(self, address: str) -> Work:
        return lambda: self._reader.get(address)

    def written(self, read: Work) -> Work:
        """Read before the followers have seen the write, but with no backlog of earlier ones."""

        def work() -> Answer:
            run_followers()
            self.save()
            return read()

        return work

    def unchanged(self, address: str) -> Work:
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

    def save(self) -> Answer:
        nurse, facility, values = self._next_report()
        return nurse.post(f"/api/v1/facilities/{facility.code}/worksheets/", values)

    def save_form(self) -> Answer:
        nurse, facility, values = self._next_report()
        address = f"{facility.get_absolute_url()}worksheets/new/"
        values["showing"] = secrets.token_hex()
        answer = nurse.post(address, values)
        if answer.status == 200:  # it asks whether the counts are right
            doubts = re.findall(r'name="confirmed"[^>]* value="(\w+)"', answer.text)
            answer = nurse.post(address, values | {"confirmed": doubts})
        if answer.status != 302:
            raise RuntimeError(f"The form of {facility} did not save.")
        return answer

    def _next_report(self) -> tuple[Caller, Facility, dict[str, object]]:
        """Return the next hospital's nurse, with its last counts for the present collection."""
        facility = next(self._facilities)
        day, period = facility.schedule.current(clock.now())
        counts = CurrentWorksheet.objects.get(facility=facility).worksheet.counts
        nurse = Caller(self._application, country.nurse(facility.pk))
        nurse.get(EMPTY_PAGE)  # the first request of a login does more
        return nurse, facility, {"date": day, "period": period, **counts._asdict()}


@override_settings(ROOT_URLCONF=_EMPTY_VIEWS)
def not_modified(slugs: Sequence[str]) -> list[Result]:
    application = WSGIHandler()
    regions = [RegionRequests(application, slug) for slug in slugs]
    compared = [each for region in regions for each in region.not_modified()]
    compared.insert(1, regions[0].not_modified_while_busy())
    return [_compare(each, 5 * ROUNDS) for each in compared]


@override_settings(ROOT_URLCONF=_EMPTY_VIEWS)
def pages_and_saves(slug: str) -> list[Result]:
    return [_compare(each) for each in RegionRequests(WSGIHandler(), slug).pages_and_saves()]


@override_settings(ROOT_URLCONF=_EMPTY_VIEWS)
def with_more_history(slug: str, twin: str, days: int) -> list[Result]:
    """Give one state so many days, and compare it with a twin that has the same reports."""
    application = WSGIHandler()
    longer, usual = RegionRequests(application, slug), RegionRequests(application, twin)
    extend_history(longer.region, days)

    def works(region: RegionRequests) -> dict[str, Work]:
        compared = (*region.not_modified(), *region.pages_and_saves())
        status = {"`R/status/` after a write": region.written(region.get(region.status))}
        return {each.name.partition(" / ")[0]: each.work for each in compared} | status

    baselines = works(usual)
    return [
        _compare(Comparison(name, work, baselines[name], 1.2), warm=False)
        for name, work in works(longer).items()
    ]


@override_settings(ROOT_URLCONF="benchmarks.in_process.stock_serializer")
def against_stock_serializer(slug: str, rounds: int) -> Result:
    region = RegionRequests(WSGIHandler(), slug)
    ours, stock = region.get(region.status), region.get(f"/api/v1/stock/{slug}/")
    # DRF writes UTC as Z.
    first, second = (orjson.loads(read().text.replace('+00:00"', 'Z"')) for read in (ours, stock))
    if first != second:
        raise RuntimeError("The stock serializer and the product give different answers.")
    name = f"`R/status/` for {region.size} after a write / a stock serializer"
    return _compare(Comparison(name, region.written(ours), stock, 0.1), rounds, warm=False)


@override_settings(ROOT_URLCONF=_EMPTY_VIEWS)
def as_it_falls_due(slugs: Sequence[str], board: bool) -> tuple[float, float]:
    """Return the median time of each region's first read after 10:00, and of a warm read before."""
    application, reads, warm = WSGIHandler(), [], []
    clock.set_to(clock.at(9, 59, 15))
    for slug in slugs:
        region = RegionRequests(application, slug)
        reads.append(read := region.get(region.board if board else region.status))
        read()
        warm += [region.written(read)().seconds for _ in range(3)]
    run_followers()
    if clock.now() >= clock.at(10, 0):
        raise RuntimeError("The warm reads took until the collection was due.")
    clock.set_to(clock.at(10, 0, 1))
    return median(read().seconds for read in reads), median(warm)


def _next_minute(read: Work) -> Work:
    def work() -> Answer:
        read()
        now = clock.now()
        clock.set_to(now + clock.MINUTE)
        answer = read()
        clock.set_to(now)
        return answer

    return work


def _compare(comparison: Comparison, rounds: int = ROUNDS, *, warm: bool = True) -> Result:
    """With `warm`, time the baseline's second run, since its first is slowed by the work before."""
    name, work, baseline, at_most = comparison
    ours, theirs = [], []
    work()
    for _ in range(rounds):
        if warm:
            baseline()
        theirs.append(baseline().seconds)
        ours.append(work().seconds)
    return time_ratio(name, median(ours), median(theirs), at_most)
