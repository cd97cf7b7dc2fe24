"""`make bench` at a tiny size. Its times are not looked at."""

import os
import re
import shutil
from pathlib import Path

import pytest

pytestmark = pytest.mark.process


def test_the_benchmark_runs_and_counts_what_was_stored(site):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs redis-server on PATH")
    site.env["PYTHONPATH"] = str(Path(__file__).parents[2])
    site.env["TEST_DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
    tiny = ("--facilities", "20", "--days", "2", "--boards", "2")

    benchmark = site.start("python", "-m", "benchmarks", "rush", "boards", *tiny)

    benchmark.says("Built 20 facilities")
    benchmark.says("The benchmark took")
    assert re.search(r"Worksheets stored +20 +20 ", benchmark.output)
    assert "Answers: 20 of 201" in benchmark.output
