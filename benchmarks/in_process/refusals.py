"""Refusing a request of too many values, beside storing a good report of the same size."""

import tracemalloc
from collections.abc import Callable
from statistics import median

import orjson
from django.test import Client

from benchmarks import country
from benchmarks.in_process.timing import timed
from benchmarks.results import Result, number, time_ratio

ROUNDS = 9


def measure() -> list[Result]:
    bearer = {"Authorization": f"Bearer {country.token(country.nurse(1))}"}
    client = Client(SERVER_NAME="localhost", headers=bearer)
    address = f"/api/v1/facilities/{country.code(1)}/status-reports/"

    def post(body: bytes) -> int:
        return client.post(address, body, "application/json").status_code

    results = []
    for what, values in (
        ("a list of 600,000", {"still_correct": ["x"] * 600_000}),
        ("200,000 unknown fields", {f"{field:x}": 0 for field in range(200_000)}),
    ):
        bad = orjson.dumps(values)
        good = orjson.dumps({"staffing": "adequate"}).ljust(len(bad))
        cpu, memory = _cost(post, bad, 400)
        usual_cpu, usual_memory = _cost(post, good, 201)
        work = f"Refusing {what} / a good report"
        sizes = f"{number(memory)} / {number(usual_memory)} MB"
        results += [
            time_ratio(f"{work}, in CPU time", cpu, usual_cpu, None),
            Result(f"{work}, in memory", memory / usual_memory, "×", sizes),
        ]
    return results


def _cost(post: Callable[[bytes], int], body: bytes, status: int) -> tuple[float, float]:
    """Return the median CPU time in seconds, and the most that Python allocated at once in MB."""

    def send() -> None:
        if (answered := post(body)) != status:
            raise RuntimeError(f"A request answered {answered}, and not {status}.")

    cpu = median(timed(send).cpu for _ in range(ROUNDS))
    tracemalloc.start()
    try:
        send()
        return cpu, tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
