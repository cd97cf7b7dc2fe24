import pytest

from surge.rules.plausibility import plausibility_warnings
from surge.rules.tables import Counts
from tests.cast import QUIET


def codes(counts, previous=None):
    return [(doubt["field"], doubt["code"]) for doubt in plausibility_warnings(counts, previous)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"ed_boarding": 20}, []),
        ({"ed_boarding": 21}, [("ed_boarding", "above_occupied")]),
        ({"ed_intubated": 21}, [("ed_intubated", "above_occupied")]),
        ({"icu_intubated": 13}, [("icu_intubated", "above_occupied")]),
        ({"ed_occupied": 80}, []),
        ({"ed_occupied": 81}, [("ed_occupied", "above_twice_capacity")]),
        ({"medsurg_occupied": 1500}, [("medsurg_occupied", "above_twice_capacity")]),
        ({"icu_beds": 0, "icu_occupied": 0, "icu_intubated": 0}, []),
        ({"icu_beds": 0}, [("icu_occupied", "no_beds"), ("icu_intubated", "no_beds")]),
    ],
)
def test_an_unlikely_count_is_doubted(changes, expected):
    assert codes(QUIET._replace(**changes)) == expected


@pytest.mark.parametrize(("spaces", "doubted"), [(19, True), (20, False), (60, False), (61, True)])
def test_a_capacity_that_moved_by_more_than_half_is_doubted(spaces, doubted):
    found = codes(QUIET._replace(ed_spaces=spaces), previous=QUIET)

    assert found == [("ed_spaces", "capacity_moved")] * doubted


def test_a_blank_is_never_compared_as_zero():
    assert codes(Counts(ed_boarding=5, icu_occupied=9), previous=QUIET) == []
    assert codes(QUIET, previous=Counts()) == []


def test_doubts_name_their_figures_in_the_order_of_the_form():
    counts = QUIET._replace(ed_spaces=4, ed_occupied=9, icu_intubated=13)

    assert [doubt["message"] for doubt in plausibility_warnings(counts, QUIET)] == [
        "ED spaces: 4, but the last report had 40.",
        "ED patients: 9 is more than twice the 4 ED spaces.",
        "Intubated inpatients: 13 is more than the 12 critical care patients.",
    ]


@pytest.mark.parametrize(
    ("beds", "before", "patients", "doubted"),
    [
        (400, 384, 38, True),
        (400, 38, 386, True),
        (400, 384, 192, False),
        (400, 384, 191, True),
        (50, 48, 4, True),
        (49, 48, 4, False),  # a small hospital can empty in a day
        (400, 10, 29, False),  # a few patients, though they are more than half
        (None, 384, 38, True),  # a file left the beds out, and the report before has them
    ],
)
def test_a_large_hospitals_medsurg_count_that_moved_by_more_than_half_is_doubted(
    beds, before, patients, doubted
):
    previous = Counts(medsurg_beds=beds or 400, medsurg_occupied=before)
    found = codes(Counts(medsurg_beds=beds, medsurg_occupied=patients), previous)

    assert found == [("medsurg_occupied", "count_moved")] * doubted
