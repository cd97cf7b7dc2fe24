"""What a poll asks, what counts as an answer, how answers add up, and when to send reminders."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from facilities.counts import parse_count
from statewide.rules.terms import BEDS, MCI

Value = int | bool | str


class PollKind(NamedTuple):
    label: str
    means: str
    asks: str  # the heading of its standard questions
    standard: Mapping[str, str]  # by the status element that each one updates


KINDS = {
    "mci": PollKind(
        "Mass casualty",
        "Red, yellow, green and black patients that each ED can take",
        "Casualties that your ED can take now",
        MCI,
    ),
    "beds": PollKind(
        "Beds by type",
        "Patients that each hospital can admit",
        "Patients that you can admit now",
        BEDS,
    ),
    "custom": PollKind("Own questions", "A number, yes or no, a choice, or text", "", {}),
}
TYPES = {"number": "A number", "yes_no": "Yes or no", "choice": "One of a list", "text": "Text"}

MOST_QUESTIONS = 6  # of one's own
MOST_CHOICES = 10
LONGEST_LABEL = 150
LONGEST_CHOICE = 60
LONGEST_TEXT = 500

USUAL_MINUTES = 10
SHORTEST = timedelta(minutes=1)
LONGEST = timedelta(days=7)
LAST_CHASE_AFTER = timedelta(minutes=15)  # after the deadline
CLOSES_AFTER = timedelta(hours=12)  # after the deadline, unless someone closes it sooner
BETWEEN_CHASES = timedelta(minutes=1)
AT_THE_DEADLINE = 2  # the stage, as `reminder_stage` numbers them
LAST_STAGE = 3

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


class Question(NamedTuple):
    key: str
    label: str
    type: str
    choices: Sequence[str] = ()

    @property
    def standard(self) -> bool:
        return self.key in MCI or self.key in BEDS

    @property
    def options(self) -> dict[Value, str]:
        """Each value that can be picked, with its word."""
        if self.type == "yes_no":
            return {True: "Yes", False: "No"}
        return {choice: choice for choice in self.choices}

    def worded(self, value: Value | None) -> str:
        if value is None:
            return ""
        return f"{value:,}" if self.type == "number" else self.options.get(value, str(value))


class PollError(ValueError):
    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(problems)
        self.problems = problems


def one_line(text: object, longest: int) -> str:
    if not isinstance(text, str):
        raise ValueError("Enter text.")
    line = " ".join(text.split())
    if len(line) > longest:
        raise ValueError(f"Use at most {longest} characters.")
    if _UNPRINTABLE.search(line):
        raise ValueError("Use plain text.")
    return line


def own_question(number: int, label: str, type: str, choices: Sequence[str] = ()) -> Question:
    label = one_line(label, LONGEST_LABEL)
    listed = [line for choice in choices if (line := one_line(choice, LONGEST_CHOICE))]
    if not label:
        raise ValueError("Write the question.")
    if type not in TYPES:
        raise ValueError(f"The type must be one of {', '.join(TYPES)}.")
    if type != "choice" and listed:
        raise ValueError("Only a question of the type choice has choices.")
    if type == "choice" and not 2 <= len(listed) <= MOST_CHOICES:
        raise ValueError(f"Give 2 to {MOST_CHOICES} choices.")
    if len({choice.casefold() for choice in listed}) < len(listed):
        raise ValueError("Give each choice once.")
    return Question(f"q{number}", label, type, listed)


def questions_for(
    kind: str, bed_types: Collection[str] | None, own: Sequence[Mapping[str, Any]]
) -> list[Question]:
    """Return the kind's standard questions, followed by the asker's own.

    With no `bed_types`, all are asked.
    """
    if kind not in KINDS:
        raise PollError({"kind": f"Use one of {', '.join(KINDS)}."})
    if bed_types is not None and kind != "beds":
        raise PollError({"bed_types": "Only a poll of beds has bed types."})
    if bed_types is not None and not (bed_types and BEDS.keys() >= set(bed_types)):
        raise PollError({"bed_types": "Choose at least one of the bed types."})
    if len(own) > MOST_QUESTIONS:
        raise PollError({"questions": f"Ask at most {MOST_QUESTIONS} questions of your own."})
    questions = [
        Question(key, label, "number")
        for key, label in KINDS[kind].standard.items()
        if bed_types is None or key in bed_types
    ]
    for number, given in enumerate(own, 1):
        try:
            question = own_question(number, **given)
            if any(question.label.casefold() == each.label.casefold() for each in questions):
                raise ValueError("It is already asked.")
        except ValueError as error:
            raise PollError({"questions": f"Question {number}: {error}"}) from error
        questions.append(question)
    if not questions:
        raise PollError({"questions": "Write at least one question."})
    return questions


def read_answer(questions: Sequence[Question], given: Mapping[str, object]) -> dict[str, Value]:
    """Validate an answer, and return its values by question key.

    A blank is left out, and is never taken for a zero or a no.
    """
    asked = {question.key for question in questions}
    problems = {key: "This poll does not ask that." for key in given if key not in asked}
    values = {}
    for question in questions:
        value = given.get(question.key)
        if value is not None and str(value).strip():
            try:
                values[question.key] = _read(question, value)
            except ValueError as error:
                problems[question.key] = str(error)
    if problems:
        raise PollError(problems)
    return values


def _read(question: Question, value: object) -> Value:
    if question.type == "number":
        return parse_count(value)
    if question.type == "text":
        return one_line(value, LONGEST_TEXT)
    if question.type == "yes_no":
        if not isinstance(value, bool):
            raise ValueError("Use true or false.")
        return value
    if not isinstance(value, str) or value not in question.choices:
        raise ValueError(f"Choose one of: {', '.join(question.choices)}.")
    return value


def implausible_counts(values: Mapping[str, object], licensed_beds: int | None) -> list[str]:
    """Return the keys of the counts that exceed the hospital's licensed beds."""
    return [
        key
        for key in (*BEDS, "mci_red", "mci_yellow")
        if licensed_beds and isinstance(count := values.get(key), int) and count > licensed_beds
    ]


class QuestionTotal(NamedTuple):
    question: Question
    answered: int  # the hospitals that it covers
    sum: int | None  # of a number. None until one is given.
    counts: dict[str, int]  # of each option, by its word


def total_answers(
    questions: Sequence[Question], answers: Sequence[Mapping[str, Any]]
) -> list[QuestionTotal]:
    totals = []
    for question in questions:
        given = [answer[question.key] for answer in answers if question.key in answer]
        picked = Counter(given)
        totals.append(
            QuestionTotal(
                question,
                len(given),
                sum(given) if given and question.type == "number" else None,
                {word: picked[value] for value, word in question.options.items()},
            )
        )
    return totals


def reminder_times(asked_at: datetime, due_at: datetime) -> tuple[datetime, ...]:
    """Return the times of the reminders: halfway, at the deadline, and once after it."""
    return asked_at + (due_at - asked_at) / 2, due_at, due_at + LAST_CHASE_AFTER


def reminder_stage(asked_at: datetime, due_at: datetime, now: datetime) -> int:
    return sum(moment <= now for moment in reminder_times(asked_at, due_at))
