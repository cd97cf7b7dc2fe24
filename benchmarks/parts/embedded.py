"""A state on the default install, which is `surgeboard serve` on SQLite."""

import asyncio
import random
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import cycle, islice
from statistics import linear_regression, median
from typing import NamedTuple

from benchmarks import country
from benchmarks.clients.boards import Board, open_all
from benchmarks.clients.http import Response, request
from benchmarks.clients.load import Action, on_a_timetable, one_at_a_time, repeating
from benchmarks.clients.reporters import Reporters
from benchmarks.installations import Installation, Stage
from benchmarks.parts.checks import check_outcome, failed_requests, wait_for_followers
from benchmarks.parts.context import Context
from benchmarks.resources import CpuMeter, megabytes
from benchmarks.results import Result, number, percentile, time_ratio
from benchmarks.servers import Servers, embedded, wait_until_idle

HOSPITALS = 200
CHECK_IN_SECONDS = 90
IDLE_SAVES = 12
MEGABYTES_ALLOWED = 250
MEMORY_SAMPLES = 120
STATE = country.state_of(1)


class State(NamedTuple):
    site: Installation
    servers: Servers
    reporters: Reporters
    boards: list[Board]
    nurses: dict[int, str]  # each hospital's number, with its nurse's Cookie header

    def megabytes(self, *, peak: bool = False) -> float:
        return megabytes(self.servers.sessions["serve"], peak=peak)


def check_ins(context: Context) -> list[Result]:
    """A nurse checks in each second, while every board shows every hospital."""

    async def run(state: State) -> list[Result]:
        turns = cycle(partial(state.reporters.check_in, *each) for each in state.nurses.items())
        idle = await one_at_a_time(islice(turns, min(IDLE_SAVES, len(state.nurses) // 4)), 0.5)
        await open_all(state.boards)
        wait_until_idle(state.servers)
        cpu = CpuMeter(state.servers.sessions, postgres=False)
        async with repeating([board.refresh for board in state.boards]) as refreshes:
            saves = await on_a_timetable(islice(turns, round(context.seconds(CHECK_IN_SECONDS))), 1)
        print(f"  Idle saves: {idle}\n  Saves: {saves}\n  Boards: {refreshes}")
        print(f"  {cpu.describe(len(saves.times))}")
        await wait_for_followers(state.site)
        await check_outcome(state.reporters, state.boards)

        usual, cut_off = median(idle.times), saves.cut_off
        size = f"Embedded, {len(state.nurses)} hospitals and {len(state.boards)} boards"
        failed = idle.failures(302) + saves.failures(302) + refreshes.failures(200, 304)
        p99 = percentile(saves.times, 99)
        return [
            time_ratio(f"{size}: a save / idle", median(saves.times), usual, 3, cut_off=cut_off),
            time_ratio("Embedded: a save's p99 / idle", p99, usual, None),
            Result(
                "Embedded: peak memory", state.megabytes(peak=True), " MB", "", MEGABYTES_ALLOWED
            ),
            Result("Embedded: a refresh's p99", percentile(refreshes.times, 99), " s"),
            failed_requests("Embedded", failed),
        ]

    with _state(context, HOSPITALS, context.options.embedded_boards) as state:
        return asyncio.run(run(state))


def refresh_size(context: Context) -> list[Result]:
    """Count the bytes both ways, with the headers, of a refresh that follows one report."""

    async def run(state: State) -> list[Result]:
        [board], refreshes = state.boards, []
        await open_all([board])
        for hospital in islice(state.nurses, 9):
            (await state.reporters.post_worksheet(hospital)).expect(201)
            refreshes.append((await board.refresh()).expect(200))
        await check_outcome(state.reporters, [board])
        sizes = [each.transferred / 1000 for each in refreshes]
        plain = median(len(each.text.encode()) / 1000 for each in refreshes)
        work = f"A board's refresh after one report, {len(state.nurses)} hospitals"
        detail = f"at most {number(max(sizes))}; {number(plain)} uncompressed"
        return [Result(work, median(sizes), " kB", detail, at_most=5)]

    with _state(context, HOSPITALS, 1) as state:
        return asyncio.run(run(state))


def memory(context: Context) -> list[Result]:
    """Watch resident memory for a slow rise, under a load that any version can keep up with."""

    async def run(state: State) -> list[Result]:
        chance, port = random.Random(1), state.servers.port
        turns = cycle(state.nurses)
        bearer = {"Authorization": f"Bearer {country.token(country.COORDINATOR)}"}

        async def report() -> Response:
            return await state.reporters.post_worksheet(next(turns))

        async def look_at_a_hospital() -> Response:
            hospital, cookie = chance.choice(list(state.nurses.items()))
            return await request(port, f"/hospitals/{country.code(hospital)}/", {"Cookie": cookie})

        actions: list[Action] = [board.refresh for board in state.boards]
        actions += [*[report] * 8, look_at_a_hospital]
        actions.append(partial(request, port, country.status_path(STATE), bearer))
        seconds, minutes, sizes = context.seconds(60 * context.options.minutes), [], []
        async with repeating(actions) as log:
            for _ in range(MEMORY_SAMPLES):
                await asyncio.sleep(seconds / MEMORY_SAMPLES)
                minutes.append(time.monotonic() / 60)
                sizes.append(state.megabytes())
        tenth, half = MEMORY_SAMPLES // 10, MEMORY_SAMPLES // 2
        print(f"  MB after each tenth: {' '.join(map(number, sizes[tenth - 1 :: tenth]))}")
        print(f"  Requests: {log}")
        await check_outcome(state.reporters, state.boards)
        slope = linear_regression(minutes[half:], sizes[half:]).slope
        work = f"Embedded for {seconds / 60:.3g} minutes"
        return [
            Result(
                f"{work}: peak memory", state.megabytes(peak=True), " MB", "", MEGABYTES_ALLOWED
            ),
            Result(f"{work}: growth in the second half", round(slope, 2), " MB a minute"),
            failed_requests(work, log.failures(200, 201, 304)),
        ]

    with _state(context, country.IN_A_STATE, 10) as state:
        return asyncio.run(run(state))


@contextmanager
def _state(context: Context, hospitals: int, boards: int) -> Iterator[State]:
    hospitals = min(hospitals, context.options.facilities)
    order = random.Random(1).sample(range(1, hospitals + 1), hospitals)
    with context.install(Stage.REMINDED, hospitals, sqlite=True) as site:
        cookies = site.log_in([*map(country.nurse, order), *[country.viewer(1)] * boards])
        with embedded(site) as servers:
            yield State(
                site,
                servers,
                Reporters(site, servers.port),
                [Board(servers.port, STATE, cookie, order) for cookie in cookies[hospitals:]],
                dict(zip(order, cookies[:hospitals], strict=True)),
            )
