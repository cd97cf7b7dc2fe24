"""Refusing a request of too many values, beside storing a good report of the same size."""

import tracemalloc
from collections.abc import Callable
from statistics import median

import orjson

from benchmarks.figures import heading, show, timed
from benchmarks.scratch import scratch_database

ROUNDS = 9
BASELINE = "a good report of that size"


def run() -> None:
    """Set Django up on a scratch database, so this needs a process of its own."""
    with scratch_database(None):
        post = _poster()
        heading("Refusing too many values")
        for what, values in (
            ("A list of 600,000", {"still_correct": ["x"] * 600_000}),
            ("200,000 unknown fields", {f"{number:x}": 0 for number in range(200_000)}),
        ):
            bad = orjson.dumps(values)
            good = orjson.dumps({"staffing": "adequate"}).ljust(len(bad))
            cpu, memory = _cost(post, bad, 400)
            usual_cpu, usual_memory = _cost(post, good, 201)
            show(f"{what}, ms of CPU", cpu, usual_cpu, BASELINE)
            show(f"{what}, peak kB", memory, usual_memory, BASELINE)


def _poster() -> Callable[[bytes], int]:
    from django.test import Client
    from django.utils import timezone

    from benchmarks.dataset import build
    from facilities.access import Actor
    from facilities.services.tokens import issue_token

    dataset = build(20, 1)
    facility = dataset.facilities()[0]
    person = dataset.reporter(facility)
    token = issue_token(actor=Actor.operator(), person=person, name="Bench", now=timezone.now())
    client = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {token}"})
    address = f"/api/v1/facilities/{facility.code}/status-reports/"
    return lambda body: client.post(address, body, "application/json").status_code


def _cost(post: Callable[[bytes], int], body: bytes, status: int) -> tuple[float, float]:
    """Return the median CPU time in ms, and the most that Python allocated at once in kB."""

    def send() -> None:
        if (answered := post(body)) != status:
            raise RuntimeError(f"A request answered {answered}, and not {status}.")

    cpu = median(timed(send).cpu for _ in range(ROUNDS))
    tracemalloc.start()
    try:
        send()
        return 1000 * cpu, tracemalloc.get_traced_memory()[1] / 1000
    finally:
        tracemalloc.stop()


if __name__ == "__main__":
    run()
