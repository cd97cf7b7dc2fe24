"""The 10:00 rush: each hospital posts its worksheet to production servers while boards refresh."""

import asyncio
import random
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from functools import partial
from itertools import cycle, islice
from statistics import median

from benchmarks import country
from benchmarks.clients.boards import Board, open_all
from benchmarks.clients.http import Response
from benchmarks.clients.load import Log, on_a_timetable, one_at_a_time, repeating, saturating
from benchmarks.clients.reporters import Reporters
from benchmarks.installations import Installation, Stage
from benchmarks.parts.checks import check_outcome, failed_requests, wait_for_followers
from benchmarks.parts.context import Context
from benchmarks.processes import PATIENCE
from benchmarks.resources import CpuMeter
from benchmarks.results import Result, number, percentile, time_ratio
from benchmarks.servers import Servers, production, wait_until_idle

SENDERS = 100  # reports on their way at any moment of the saturated rush
SATURATED_SECONDS = 60
IDLE_SAVES = 30
DIVERSION_EVERY = 5  # seconds


def saturated(context: Context) -> list[Result]:
    async def run(rush: Rush) -> list[Result]:
        seconds = context.seconds(SATURATED_SECONDS)
        async with rush.background():
            reports, rate = await saturating(rush.reports, SENDERS, seconds)
        print(
            f"  {SENDERS} senders stored {rate:.1f} reports a second, over at most {seconds:g} s."
        )
        work = f"Saturated rush, {rush.size}: reports stored"
        stored = Result(work, rate, " a second", times_the_release=4)
        return [stored, *await rush.conclude("Saturated rush", reports)]

    with _rush(context) as rush:
        return asyncio.run(run(rush))


def even(context: Context) -> list[Result]:
    async def run(rush: Rush) -> list[Result]:
        spread, everyone = context.options.spread, len(rush.reports)
        early = min(IDLE_SAVES, everyone // 4)
        idle = await one_at_a_time(rush.reports[:early], pause=0.3)
        print(f"  Idle saves: {idle}")
        count = round(everyone * context.seconds(spread) / spread)
        async with rush.background():
            reports = await on_a_timetable(rush.reports[early:][:count], spread / everyone)
        work = f"Even rush, {everyone / spread:.3g} reports a second: a save's p99 / an idle save"
        p99 = percentile(reports.times, 99)
        slowest = time_ratio(work, p99, median(idle.times), 10, cut_off=reports.cut_off)
        return [slowest, *await rush.conclude("Even rush", reports, idle.failures(201))]

    with _rush(context) as rush:
        return asyncio.run(run(rush))


class Rush:
    """The reports to send, and what goes on around them however they are sent."""

    def __init__(self, site: Installation, servers: Servers, hospitals: int, boards: list[Board]):
        self._site, self._servers, self._boards = site, servers, boards
        self._reporters = Reporters(site, servers.port)
        self.size = f"{hospitals:,} hospitals and {len(boards)} boards"
        order = random.Random(1).sample(range(1, hospitals + 1), hospitals)
        self.reports = [partial(self._reporters.post_worksheet, each) for each in order]
        self._open = (each for each in order if not country.starts_on_diversion(each))
        self._diverted: dict[int, float] = {}  # when each diversion was acknowledged

    @asynccontextmanager
    async def background(self) -> AsyncIterator[None]:
        """Keep the boards refreshing, and let a hospital go on diversion every few seconds."""
        await open_all(self._boards)
        wait_until_idle(self._servers)
        self._cpu = CpuMeter(self._servers.sessions, postgres=not self._site.database.is_sqlite)
        async with (
            repeating([board.refresh for board in self._boards]) as self._refreshes,
            repeating([self._divert], DIVERSION_EVERY) as self._diversions,
        ):
            yield

    async def conclude(self, name: str, reports: Log, failed: int = 0) -> list[Result]:
        print(f"  Reports: {reports}\n  Boards: {self._refreshes}")
        print(f"  {self._cpu.describe(len(reports.times))}")
        lag = await wait_for_followers(self._site)
        print(f"  The journal's followers had caught up {lag:.0f} s later.")
        delays = await self._alert_delays()
        await check_outcome(self._reporters, self._boards)
        failed += reports.failures(201) + self._diversions.failures(201)
        return [
            Result(f"{name}: a refresh's p99", percentile(self._refreshes.times, 99), " s"),
            Result(
                f"{name}: from a diversion to its mail, at worst",
                max(delays),
                " s",
                f"median {number(median(delays))}",
            ),
            failed_requests(name, failed + self._refreshes.failures(200, 304)),
        ]

    async def _divert(self) -> Response:
        response = await self._reporters.divert(hospital := next(self._open))
        if response.status == 201:
            self._diverted[hospital] = time.perf_counter()
        return response

    async def _alert_delays(self) -> list[float]:
        delays, deadline = [], time.monotonic() + 2 * PATIENCE
        for hospital, acknowledged in self._diverted.items():
            subject = f"{country.name(hospital)}: on "
            while (arrived := self._servers.mailbox.first_arrival(subject)) is None:
                if time.monotonic() > deadline:
                    raise RuntimeError(f"Nobody was told of {country.name(hospital)}'s diversion.")
                await asyncio.sleep(0.5)
            delays.append(max(0, arrived - acknowledged))
        if not delays:
            raise RuntimeError(f"No diversion was stored. {self._diversions}")
        return delays


@contextmanager
def _rush(context: Context) -> Iterator[Rush]:
    options = context.options
    hospitals = range(1, options.facilities + 1)
    members: dict[str, list[int]] = {}
    for each in hospitals:
        for region in (country.state_of(each), country.district_of(each)):
            members.setdefault(region, []).append(each)
    states = cycle(map(country.state_of, hospitals[:: country.IN_A_STATE]))
    districts = cycle(map(country.district_of, hospitals[:: country.IN_A_DISTRICT]))
    shown = [
        *islice(states, options.state_boards),
        *islice(districts, options.boards - options.state_boards),
    ]
    random.Random(1).shuffle(shown)
    with context.install(Stage.REMINDED) as site:
        cookies = site.log_in([country.viewer(members[region][0]) for region in shown])
        with production(site) as servers:
            boards = [
                Board(servers.port, region, cookie, members[region])
                for region, cookie in zip(shown, cookies, strict=True)
            ]
            yield Rush(site, servers, len(hospitals), boards)
