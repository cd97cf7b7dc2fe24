"""The resident memory of `surgeboard serve`, while it is read and reported to."""

import random
import subprocess
import time
from collections import Counter
from functools import partial
from statistics import linear_regression

from benchmarks.dataset import Dataset
from benchmarks.figures import heading, show
from benchmarks.originals import ORIGINALS, counts
from benchmarks.servers import mail_server, ports, running
from benchmarks.visitors import Answer, Visit, ask, logged_in, open_board, repeating, with_tokens
from surge.rules.timing import EXTRA

MEGABYTES_ALLOWED = 250
BOARDS, REPORTERS = 10, 8  # each acts every four seconds
SAMPLES = 120


def run(dataset: Dataset, minutes: float, port: int) -> None:
    free = ports(port)
    with mail_server(next(free)) as mail:
        web = next(free)
        visits = _visits(dataset, web)
        # A refresh does not keep a login alive, and the run may be a long one.
        env = {"EMAIL_URL": mail, "SURGEBOARD_IDLE_MINUTES": str(int(minutes) + 30)}
        with running(f"surgeboard serve --port {web}", port=web, **env) as pid:
            ask(web, "/healthz", {})  # it listens before it is ready
            began, idle = time.monotonic(), _megabytes(pid)
            times, sizes = [], []
            with repeating(visits) as answers:
                for _ in range(SAMPLES):
                    time.sleep(60 * minutes / SAMPLES)
                    times.append((time.monotonic() - began) / 60)
                    sizes.append(_megabytes(pid))

    half, statuses = SAMPLES // 2, Counter(answer.status for answer in answers)
    heading(f"Memory: {dataset.facilities().count()} facilities, {minutes:g} minutes")
    show("At the start, MB", idle, MEGABYTES_ALLOWED, "the limit")
    show("At the most, MB", max(sizes), MEGABYTES_ALLOWED, "the limit")
    tenths = sizes[SAMPLES // 10 - 1 :: SAMPLES // 10]
    print(f"  After each tenth, MB: {' '.join(f'{size:.0f}' for size in tenths)}")
    slope = linear_regression(times[half:], sizes[half:]).slope
    print(f"  In the second half: {slope:+.2f} MB a minute, over {len(answers):,} requests in all")
    if statuses.keys() - {200, 201, 304}:
        raise RuntimeError(f"Some requests failed. By status: {dict(statuses)}")


def _visits(dataset: Dataset, port: int) -> list[Visit]:
    facilities, chance = list(dataset.facilities()), random.Random(1)
    tokens = with_tokens([dataset.reporter(facility) for facility in facilities])
    [token], login = with_tokens([dataset.coordinator]), logged_in(dataset.coordinator)
    region = dataset.region

    def report() -> Answer:
        number = chance.randrange(len(facilities))
        facility = facilities[number]
        body = {"period": EXTRA, **counts(facility.pk, chance.randrange(ORIGINALS))._asdict()}
        return ask(port, f"/api/v1/facilities/{facility.code}/worksheets/", tokens[number], body)

    def look_at_a_hospital() -> Answer:
        return ask(port, chance.choice(facilities).get_absolute_url(), login)

    viewer = dataset.viewer(region)
    return [
        *(open_board(port, region.get_absolute_url(), logged_in(viewer)) for _ in range(BOARDS)),
        *[report] * REPORTERS,
        look_at_a_hospital,
        partial(ask, port, f"/api/v1/regions/{region.slug}/status/", token),
    ]


def _megabytes(pid: int) -> float:
    kibibytes = subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])
    return int(kibibytes) * 1024 / 1e6
