"""The forecast on public data, counted as the files' README counts its two baselines."""

import csv
from collections import defaultdict
from datetime import date

import pytest

from regional.outlook.rules.accuracy import AccuracyTally
from regional.outlook.rules.method import SeriesModel
from tests.cast import shared_file


def new_york(column):
    with shared_file("data/ny_hospital_bed_capacity_2025.csv").open(encoding="utf-8-sig") as file:
        for row in list(csv.reader(file))[1:]:
            month, day, year = map(int, row[0].split("/"))
            yield row[1], date(year, month, day), row[column + 1], row[column]


def quebec(hour):
    with shared_file("data/quebec_ed_1000_1600_2024-11_2025-03.csv").open(
        encoding="cp1252"
    ) as file:
        for row in csv.reader(file):
            if row[7].startswith(hour):
                yield row[2], date.fromisoformat(row[8][:10]), row[4], row[3]


def tallies(rows, least_beds):
    reports, days = defaultdict(dict), set()
    for code, day, *counts in rows:
        days.add(day.toordinal())
        counts = [count.replace(",", "") for count in counts]
        if all(map(str.isdigit, counts)):
            reports[code][day.toordinal()] = tuple(map(int, counts))
    half, found = min(days) + (max(days) - min(days) + 1) // 2, defaultdict(AccuracyTally)
    for reported in reports.values():
        counted = {day: n / beds for day, (n, beds) in reported.items() if beds >= least_beds}
        if len(counted) >= 0.8 * len(days) and len(set(counted.values())) > 1:
            series = SeriesModel()
            for day in sorted(reported):
                for check in series.take(day, *reported[day]):
                    if day >= half and day in counted and day - check.days_ahead in counted:
                        found[check.days_ahead].count(check)
    return found


@pytest.mark.parametrize(
    ("rows", "least_beds", "last_value", "baseline", "ours"),
    [
        (lambda: new_york(7), 20, (3.58, 5.40), (3.27, 4.34), (3.18, 4.24)),
        (lambda: new_york(10), 8, (7.53, 10.45), (7.00, 8.58), (6.96, 8.41)),
        (lambda: quebec("10"), 10, (21.44, 26.41), (18.30, 19.88), (17.94, 19.79)),
        (lambda: quebec("16"), 10, (21.27, 26.23), (17.84, 19.48), (17.49, 19.34)),
    ],
    ids=["New York acute", "New York ICU", "Quebec 10:00", "Quebec 16:00"],
)
def test_it_beats_the_baseline_and_its_range_holds(rows, least_beds, last_value, baseline, ours):
    found = tallies(rows(), least_beds)
    # The same days are counted, or this would differ from the README's first method.
    assert [found[days].last_value_error for days in (1, 3)] == pytest.approx(last_value, abs=0.015)
    assert [found[days].error for days in (1, 3)] == pytest.approx(ours, abs=0.011)
    assert found[1].error < baseline[0]
    assert found[3].error < baseline[1]
    assert [78 <= found[days].coverage <= 82 for days in (1, 2, 3)] == [True] * 3
