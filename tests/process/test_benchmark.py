"""`make bench` at a tiny size. Its times are not looked at."""

import os
import re
import shutil
import subprocess

import pytest

from benchmarks.versions import CHECKOUT, PRESENT, extract_release

pytestmark = pytest.mark.process

TINY = (
    *("--facilities", "20", "--days", "2", "--boards", "2", "--embedded-boards", "2"),
    *("--spread", "3", "--rounds", "1"),
)


def needs(thing, what):
    if not thing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return thing


@pytest.fixture
def release(tmp_path_factory):
    return needs(extract_release(tmp_path_factory.mktemp("release")), "the release in git")


def run(site, checkout, *arguments):
    site.env["PYTHONPATH"] = str(checkout)
    benchmark = site.start("python", "-u", "-m", "benchmarks", *arguments, *TINY)
    try:
        benchmark.says(r"(?m)^\S+, present code")
        benchmark.says("The benchmark took")
    finally:
        benchmark.stop()  # a kill would leave its servers and databases
    assert "Traceback" not in benchmark.output, benchmark.output
    return benchmark.output


def cells(output, work):
    [row] = re.findall(rf"^\| {re.escape(work)}.*", output, re.MULTILINE)
    return [cell.strip() for cell in row.split("|")[2:-1]]


def test_the_release_cannot_import_the_present_code(release):
    assert PRESENT.call("importlib.util:find_spec", "exchange")
    assert release.call("importlib.util:find_spec", "exchange") is None
    assert release.call("importlib.util:find_spec", "surgeboard").origin.startswith(
        str(release.root)
    )


def test_a_rush_runs_on_both_versions_and_ends_in_one_table(site, release):
    needs(shutil.which("redis-server"), "redis-server on PATH")
    site.env["TEST_DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")

    output = run(site, CHECKOUT, "rush")

    assert output.count("Built 20 hospitals") == 1
    assert output.count("All 20 acknowledged reports are stored") == 2
    before, after, ratio, target, verdict = cells(output, "Saturated rush, 20 hospitals")
    assert float(ratio) == pytest.approx(float(after.split()[0]) / float(before.split()[0]), 0.02)
    assert target == "≥ 4× the release"
    assert verdict in ("met", "MISSED")
    assert cells(output, "Saturated rush: requests that failed")[-1] == "met"


def test_a_copy_with_no_git_history_measures_the_present_code_alone(site, tmp_path_factory):
    copy = tmp_path_factory.mktemp("copy")
    for name in subprocess.check_output(["git", "ls-files"], cwd=CHECKOUT, text=True).splitlines():
        if (CHECKOUT / name).exists():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, copy / name)

    output = run(site, copy, "embedded", "falling-due", "idle-sweep", "status", "--seconds", "5")

    assert "the present code runs alone" in output
    assert "All 10 acknowledged reports are stored" in output
    assert cells(output, "Embedded: requests that failed") == ["–", "0", "–", "≤ 0", "met"]
    assert cells(output, "As a collection falls due: the board")[3] == "≤ 3×"
