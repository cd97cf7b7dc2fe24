"""A first read, against a warm one that follows a write."""

import asyncio
from statistics import median
from typing import NamedTuple

from benchmarks import country
from benchmarks.clients.http import request
from benchmarks.clients.reporters import Reporters
from benchmarks.installations import Installation, Stage
from benchmarks.parts.context import Context
from benchmarks.results import Result, time_ratio
from benchmarks.servers import production

AT_MOST = 3
WARM_READS, STATES = 7, 5


class Read(NamedTuple):
    name: str
    regions: list[str]  # of one size, so that each gives a sample
    board: bool


def after_a_restart(context: Context) -> list[Result]:
    """Start gunicorn anew for each first read, which comes once its health check has passed."""
    results = []
    with context.install(Stage.REMINDED) as site:
        [cookie] = site.log_in([country.COORDINATOR])
        bearer = f"Bearer {country.token(country.COORDINATOR)}"
        for turn, (name, [region, *_], board) in enumerate(_reads(context)):
            path = country.board_path(region) if board else country.status_path(region)
            headers = {"Cookie": cookie} if board else {"Authorization": bearer}
            first, warm = _restart_and_read(site, path, headers, turn + 1, context.options.rounds)
            results.append(time_ratio(f"After a restart: {name} / warm", first, warm, AT_MOST))
    return results


def as_it_falls_due(context: Context) -> list[Result]:
    """Read a second after 10:00, before that minute's sweep. Each read has its own installation."""
    results = []
    for name, regions, board in _reads(context):
        with context.install(Stage.NEARLY_DUE) as site:
            first, warm = site.call("reads:as_it_falls_due", regions, board)
        results.append(
            time_ratio(f"As a collection falls due: {name} / warm", first, warm, AT_MOST)
        )
    return results


def _reads(context: Context) -> list[Read]:
    states, size = context.full_states[:STATES], context.state_size
    reads = [
        Read(f"the board of {size}", states, board=True),
        Read(f"`R/status/` for {size}", states, board=False),
    ]
    if context.has_several_states:
        name = f"`R/status/` for {context.options.facilities:,}"
        reads.append(Read(name, [country.NATION], board=False))
    return reads


def _restart_and_read(
    site: Installation, path: str, headers: dict[str, str], hospital: int, restarts: int
) -> tuple[float, float]:
    """Return the median first read, and the median warm read on the last of the servers."""

    async def read(port: int) -> float:
        return (await request(port, path, headers)).expect(200).seconds

    async def read_warm(port: int) -> float:
        await asyncio.gather(*(read(port) for _ in range(6)))  # so that each process has read it
        reporters, times = Reporters(site, port), []
        for _ in range(WARM_READS):
            (await reporters.post_worksheet(hospital)).expect(201)
            times.append(await read(port))
        return median(times)

    firsts = []
    for left in reversed(range(restarts)):
        with production(site, web_only=True) as servers:
            firsts.append(asyncio.run(read(servers.port)))
            if not left:
                warm = asyncio.run(read_warm(servers.port))
    return median(firsts), warm
