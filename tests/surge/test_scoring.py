from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facilities.counts import MAX_COUNT
from surge.rules.ranges import BandRange, number_table, ranges
from surge.rules.scoring import ReadingState, indicator, read_component, score
from surge.rules.tables import COMPONENTS, Color, Counts
from surge.rules.totals import totals
from tests.cast import OVERRUN, QUIET, STRAINED, cases

BY_KEY = {component.key: component for component in COMPONENTS}
components = st.sampled_from(COMPONENTS)


def color_of_percent(bands, percent):
    """As someone with the paper form would look it up."""
    if percent < bands.yellow_from:
        return "green"
    if percent < bands.orange_from:
        return "yellow"
    return "orange" if percent <= bands.red_above else "red"


def color_of_value(value):
    return ["green", "yellow", "orange", "red"][sum(value >= edge for edge in (1.75, 2.5, 3.25))]


def near_the_edges(bands, capacity):
    edges = (bands.yellow_from, bands.orange_from, bands.red_above)
    return {max(edge * capacity // 100 + step, 0) for edge in edges for step in (-1, 0, 1, 2)}


@pytest.mark.parametrize("case", cases("worksheet.csv"), ids=lambda case: case["case"])
def test_a_worked_example_scores_as_written(case):
    scored = score(Counts(*(int(case[name]) for name in Counts._fields)))

    assert [reading.color or "n/a" for reading in scored.readings] == [
        case[f"{key}_color"] for key in BY_KEY
    ]
    assert (str(scored.indicator.value), scored.indicator.color) == (case["value"], case["color"])


@pytest.mark.parametrize(
    "case",
    cases("worksheet-ranges.csv"),
    ids=lambda case: f"{case['component']}-{case['capacity']}",
)
def test_a_worked_number_table_comes_out_as_written(case):
    spans = ranges(BY_KEY[case["component"]], int(case["capacity"])).spans

    assert [(span.first, span.last) for span in spans] == [
        tuple(int(end) if end else None for end in (case[f"{color}_from"], case[f"{color}_to"]))
        for color in Color
    ]


@given(components, st.integers(0, 300) | st.integers(0, MAX_COUNT), st.integers(0, MAX_COUNT))
def test_the_number_table_agrees_with_scoring(component, capacity, anywhere):
    spans = [span for span in ranges(component, capacity).spans if span.first is not None]

    for count in {0, anywhere, *near_the_edges(component.bands, capacity)}:
        holding = [
            span.color
            for span in spans
            if span.first <= count and (span.last is None or count <= span.last)
        ]
        color = read_component(component, count, capacity).color
        assert holding == ([color] if color else [])


def test_the_number_table_is_empty_where_a_capacity_is_unknown():
    table = {row.component.key: row for row in number_table(Counts(ed_spaces=20))}

    assert table["ed_volume"].spans[-1] == BandRange(Color.RED, 21)
    assert table["icu_volume"].spans == tuple(BandRange(color) for color in Color)


@given(components, st.integers(1, 300) | st.integers(2000, MAX_COUNT))
def test_a_shown_percent_never_reads_as_another_band(component, capacity):
    for count in near_the_edges(component.bands, capacity):
        reading, exact = read_component(component, count, capacity), Fraction(100 * count, capacity)

        assert reading.color == color_of_percent(component.bands, exact)
        assert reading.color == color_of_percent(component.bands, reading.percent)
        assert abs(Fraction(reading.percent) - exact) < Fraction(1, 10)


@pytest.mark.parametrize(
    ("count", "capacity", "shown"),
    [
        (2124, 2500, "84.9"),
        (2376, 2500, "95.1"),
        (683, 745, "91.7"),
        (1, 16, "6.3"),
        (0, 5, "0.0"),
        (36, 10, "360.0"),
    ],
)
def test_a_percent_is_shown_to_one_decimal(count, capacity, shown):
    assert str(read_component(BY_KEY["medsurg_volume"], count, capacity).percent) == shown


def test_two_decimals_never_change_the_color_where_one_would():
    results = [indicator(colors) for colors in product(Color, repeat=6)]

    assert len(results) == 4096
    assert all(color_of_value(result.value) == result.color for result in results)
    assert sum(color_of_value(round(result.exact, 1)) != result.color for result in results) == 222


def test_two_decimals_also_keep_the_color_when_units_are_absent():
    results = filter(None, map(indicator, product([*Color, None], repeat=6)))

    assert all(color_of_value(result.value) == result.color for result in results)


def test_the_working_has_both_weighted_parts():
    ed, inpatient = score(STRAINED).indicator.parts

    assert (ed.points, ed.weighted) == ((3, 3, 1), Fraction(14, 15))
    assert (inpatient.points, inpatient.weighted) == ((3, 3, 2), Fraction(8, 5))


def test_a_freestanding_ed_has_all_the_weight():
    ed, inpatient = score(Counts(16, 17, 3, 0, 0, 0, 0, 0, 0)).indicator.parts

    assert (ed.weight, inpatient.weight, inpatient.points) == (1, 0, ())


def test_patients_with_no_beds_are_red_with_no_percent():
    reading = read_component(BY_KEY["icu_volume"], 1, 0)

    assert (reading.state, reading.color, reading.percent) == (ReadingState.SCORED, Color.RED, None)


def test_a_blank_is_unknown_and_leaves_the_rest_scored():
    scored = score(Counts(medsurg_beds=745, medsurg_occupied=683, icu_beds=71, icu_occupied=59))

    assert scored.indicator is None
    assert [r.color or r.state for r in scored.readings] == [
        *["unknown"] * 3,
        *["orange", "green", "unknown"],
    ]


def test_a_red_component_is_found_under_a_green_indicator():
    scored = score(QUIET._replace(ed_occupied=44))

    assert scored.indicator.color == "green"
    assert [reading.component.key for reading in scored.red_readings] == ["ed_volume"]


def test_totals_add_the_counts_and_then_divide():
    summed = totals(
        [
            score(QUIET._replace(ed_spaces=10, ed_occupied=9)),
            score(QUIET._replace(ed_spaces=100, ed_occupied=10)),
        ]
    )

    volume = summed.components[0]
    assert (volume.reading.count, volume.reading.capacity) == (19, 110)
    assert (volume.reading.percent, volume.facilities) == (Decimal("17.3"), 2)


def test_a_total_covers_only_those_who_gave_both_of_its_counts():
    summed = totals([score(QUIET), score(OVERRUN), score(Counts(ed_spaces=500, icu_occupied=9))])

    assert summed.colors == {"red": 1, "orange": 0, "yellow": 0, "green": 1}
    assert (summed.incomplete, summed.reporting) == (1, 3)
    assert (summed.components[0].reading.capacity, summed.components[0].facilities) == (80, 2)
    assert summed.components[4].reading.count == 32


def test_a_total_of_nobody_is_unknown_and_not_zero():
    assert {(t.reading.state, t.reading.count) for t in totals([]).components} == {
        (ReadingState.UNKNOWN, None)
    }
