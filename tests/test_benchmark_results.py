"""The benchmark's verdicts, and the checks that keep it from timing wrong answers."""

import asyncio

import pytest

from benchmarks.clients import boards, load
from benchmarks.clients.http import Response
from benchmarks.results import Result, percentile, table, time_ratio


def last_row(release, present):
    return [cell.strip() for cell in table(release, present).splitlines()[-1].split("|")[1:-1]]


@pytest.mark.parametrize(("seconds", "verdict"), [(0.75, "met"), (0.76, "MISSED")])
def test_a_row_gives_both_figures_and_judges_the_present_one(seconds, verdict):
    row = last_row([time_ratio("Read", 3, 0.25, 3)], [time_ratio("Read", seconds, 0.25, 3)])

    assert row[:2] == ["Read", "12× (3,000 / 250 ms)"]
    assert float(row[3]) == pytest.approx(seconds / 3, abs=0.001)
    assert row[4:] == ["≤ 3×", verdict]


@pytest.mark.parametrize(
    ("release", "verdict"), [([10], "met"), ([10.1], "MISSED"), ([], "needs the release")]
)
def test_a_rate_is_judged_against_the_release_of_the_same_run(release, verdict):
    def rate(value):
        return Result("Rush", value, " a second", times_the_release=4)

    assert last_row([*map(rate, release)], [rate(40)])[-1] == verdict


def test_a_load_that_was_cut_off_misses_its_target():
    row = last_row([], [time_ratio("Save", 1, 1, 3, cut_off=True)])

    assert "cannot keep up" in row[2]
    assert row[-1] == "MISSED"


def test_a_figure_that_only_the_release_gave_is_a_failure():
    assert last_row([Result("Memory", 100, " MB", at_most=250)], [])[-1] == "FAILED"


def test_p99_leaves_out_only_one_in_a_hundred():
    assert percentile(range(1, 201), 99) == 198
    assert percentile(range(1, 91), 99) == 90


def test_a_timetable_does_not_wait_for_answers():
    async def run():
        all_started = asyncio.Barrier(3)

        async def action():
            await all_started.wait()
            return Response(201, 0, [])

        return await asyncio.wait_for(load.on_a_timetable([action] * 3, 0), 60)

    assert asyncio.run(run()).statuses == {201: 3}


def test_a_board_that_misses_a_report_fails_its_check(monkeypatch):
    def row(name, number, volume):
        link = f'<a href="/hospitals/h{number:04}/">Hospital {number:04}</a>'
        return f'<!--#{name}--><tr><th>{link}</th><td data-label="ED volume">{volume}</td></tr>'

    bodies = [
        f"<!--#tablehed--><table>{row('aaaaaaaa', 1, '5/10')}{row('bbbbbbbb', 2, '6/10')}",
        f"<!--=0+1-->{row('cccccccc', 2, '9/10')}<!--=1+1-->",
        "<!--=0+3-->",
    ]

    async def answer(port, path, headers):
        return Response(200, 0, [], f"{bodies.pop(0)}<!--#-->".encode())

    monkeypatch.setattr(boards, "request", answer)
    board = boards.Board(0, "state-1", "", [1, 2])
    asyncio.run(board.refresh())
    asyncio.run(board.check({1: "5/10", 2: "9/10"}.get))

    with pytest.raises(RuntimeError, match="Hospital 0001"):
        asyncio.run(board.check({1: "8/10", 2: "9/10"}.get))
