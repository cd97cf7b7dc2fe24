import pytest
from hypothesis import given
from hypothesis import strategies as st

from incidents.polls.rules import PollError, questions_for, read_answer, total_answers
from tests.incidents.polls.polling import OWN

QUESTIONS = questions_for("custom", None, OWN)


def problems(act, *arguments):
    with pytest.raises(PollError) as refusal:
        act(*arguments)
    return refusal.value.problems


def test_standard_questions_come_first_and_keep_their_status_keys():
    asked = questions_for("beds", ["beds_burn", "beds_adult_icu"], OWN[:1])
    assert [(each.key, each.standard) for each in asked] == [
        *(("beds_adult_icu", True), ("beds_burn", True), ("q1", False))
    ]


@pytest.mark.parametrize(
    ("kind", "bed_types", "own", "field"),
    [
        ("census", None, [], "kind"),
        ("custom", None, [], "questions"),
        ("mci", ["beds_burn"], [], "bed_types"),
        ("beds", [], [], "bed_types"),
        ("beds", ["mci_red"], [], "bed_types"),
        ("custom", None, [{"label": f"Q{n}", "type": "text"} for n in range(7)], "questions"),
        ("custom", None, OWN[:1] * 2, "questions"),
        ("custom", None, [{"label": " ", "type": "text"}], "questions"),
        ("custom", None, [{"label": "A", "type": "choice", "choices": ["x"]}], "questions"),
        ("custom", None, [{"label": "A", "type": "choice", "choices": ["x", "X"]}], "questions"),
        ("custom", None, [{"label": "A", "type": "number", "choices": ["x", "y"]}], "questions"),
    ],
)
def test_a_poll_that_cannot_be_answered_is_refused(kind, bed_types, own, field):
    assert list(problems(questions_for, kind, bed_types, own)) == [field]


def test_zero_and_no_are_answers_and_a_blank_is_none():
    given = {"q1": 0, "q2": False, "q3": None, "q4": " "}
    assert read_answer(QUESTIONS, given) == {"q1": 0, "q2": False}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("q1", each) for each in (-1, 1.5, True, "many", 100_000, [1])),
        *(("q2", each) for each in (1, "no")),
        *(("q3", each) for each in ("low", ["Low"])),
        *(("q4", each) for each in (5, "a\x00b", "x" * 501)),
        ("mci_red", 1),
    ],
)
def test_an_impossible_value_is_refused_on_its_question(key, value):
    assert list(problems(read_answer, QUESTIONS, {key: value})) == [key]


def test_options_are_counted_with_those_that_nobody_picked():
    totals = total_answers(QUESTIONS, [{"q2": False, "q3": "Low"}, {"q2": False}])
    assert [each.counts for each in totals[1:3]] == [{"Yes": 0, "No": 2}, {"Low": 1, "Enough": 0}]


@given(st.lists(st.none() | st.integers(0, 99_999), max_size=8))
def test_a_total_covers_only_those_who_gave_the_number(counts):
    total = total_answers(QUESTIONS, [read_answer(QUESTIONS, {"q1": each}) for each in counts])[0]
    assert total.answered == len(counts) - counts.count(None)
    assert total.sum == (sum(filter(None, counts)) if total.answered else None)
