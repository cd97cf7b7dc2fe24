"""Patterns of load: on a timetable, as fast as the server answers, or every four seconds."""

import asyncio
import time
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field

from benchmarks.clients.http import Response
from benchmarks.results import number, percentile

REFRESH_SECONDS = 4  # as in static/live.js
BEHIND_SECONDS = 15  # a server that keeps someone waiting this long cannot keep up
Action = Callable[[], Awaitable[Response]]


@dataclass
class Log:
    """The status and time of each response. Bodies are dropped, which would fill the memory."""

    statuses: Counter[int] = field(default_factory=Counter)
    times: list[float] = field(default_factory=list)
    transferred: int = 0
    cut_off_after: float | None = None  # seconds

    def add(self, response: Response, late: float = 0) -> None:
        self.statuses[response.status] += 1
        self.times.append(late + response.seconds)
        self.transferred += response.transferred

    @property
    def cut_off(self) -> bool:
        return self.cut_off_after is not None

    def failures(self, *successes: int) -> int:
        return sum(count for status, count in self.statuses.items() if status not in successes)

    def __str__(self) -> str:
        if not self.times:
            return "none."
        p50, p99 = (number(1000 * percentile(self.times, percent)) for percent in (50, 99))
        size = number(self.transferred / len(self.times) / 1000)
        statuses = (f"{n:,} of {status or 'none'}" for status, n in sorted(self.statuses.items()))
        said = f"p50 {p50} ms, p99 {p99} ms, {size} kB each. Answers: {', '.join(statuses)}."
        if self.cut_off:
            said += f" Stopped after {self.cut_off_after:.0f} s, as it could not keep up."
        return said


async def one_at_a_time(actions: Iterable[Action], pause: float) -> Log:
    log = Log()
    for action in actions:
        await asyncio.sleep(pause)
        log.add(await action())
    return log


async def on_a_timetable(actions: Iterable[Action], interval: float) -> Log:
    """Start each action on time whatever became of the others, and count from that time."""
    log, began = Log(), time.perf_counter()
    waiting: dict[int, float] = {}  # when each unfinished action was due, the oldest first

    async def run(turn: int, action: Action) -> None:
        late = time.perf_counter() - waiting[turn]
        log.add(await action(), late)
        del waiting[turn]

    async with asyncio.TaskGroup() as group:
        for turn, action in enumerate(actions):
            due = waiting[turn] = began + turn * interval
            await asyncio.sleep(due - time.perf_counter())
            if due - next(iter(waiting.values())) > BEHIND_SECONDS:
                log.cut_off_after = due - began
                break
            group.create_task(run(turn, action))
    return log


async def saturating(actions: Iterable[Action], senders: int, seconds: float) -> tuple[Log, float]:
    """Let each sender go on as soon as it is answered, until the actions or the seconds run out.

    Also return the successes a second, which leave out those that came after the end.
    """
    log, queue, began = Log(), iter(actions), time.perf_counter()
    in_time = 0

    async def send() -> None:
        nonlocal in_time
        for action in queue:
            log.add(response := await action())
            if time.perf_counter() - began >= seconds:
                return
            in_time += 200 <= response.status < 300

    await asyncio.gather(*(send() for _ in range(senders)))
    return log, in_time / min(seconds, time.perf_counter() - began)


@asynccontextmanager
async def repeating(
    actions: Sequence[Action], interval: float = REFRESH_SECONDS
) -> AsyncIterator[Log]:
    """Repeat each action at that interval, or as soon as it is answered if that is later."""
    log, over = Log(), asyncio.Event()

    async def repeat(action: Action, pause: float) -> None:
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(over.wait(), pause)
            if over.is_set():
                return
            log.add(response := await action())
            pause = interval - response.seconds

    async with asyncio.TaskGroup() as group:
        for turn, action in enumerate(actions):
            group.create_task(repeat(action, interval * turn / len(actions)))
        yield log
        over.set()
