"""A poll as sheets: each hospital's standing answer, the totals, and every answer given."""

from collections.abc import Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

from facilities.access import Actor
from facilities.models import Region
from facilities.wording import count_noun, format_datetime
from incidents.polls import queries
from incidents.polls.models import Poll, PollAnswer, PolledHospital
from sheets.writing import Cell, Column, Sheet

_HOSPITAL = (Column("code", 12, "@"), Column("name", 36))
_ANSWER = (
    *(Column("comment", 30), Column("observed_at", 20), Column("reported_at", 20)),
    *(Column("reported_by", 16), Column("on_behalf")),
)


def poll_sheets(actor: Actor, region: Region, poll: Poll, now: datetime) -> list[Sheet]:
    polled = queries.polled_hospitals(actor, region, poll)
    rows = list(polled)
    away = {
        pk: each.state
        for pk, each in queries.unavailable_since_answering(poll, polled, now).items()
    }
    results, zone = queries.results_from(poll, rows), region.zone
    about = [
        f"{poll}, {region}",
        *([poll.message] if poll.message else []),
        f"Asked {format_datetime(poll.asked_at, zone)}. Due {format_datetime(poll.due_at, zone)}.",
        f"{results.coverage.answered:,} of {results.coverage.asked:,} had answered by "
        f"{format_datetime(now, zone)}. An empty cell is not a zero. "
        "Times are each hospital’s own.",
    ]
    if away:
        about.append(
            f"The totals include {count_noun(len(away), 'hospital')} now closed or on diversion: "
            "see turning_away."
        )
    questions = [
        Column(each.key if each.standard else f"{each.key}: {each.label}", 14, label=each.label)
        for each in poll.questions
    ]
    standing = Sheet(
        "Answers",
        [
            *(*_HOSPITAL, Column("state", 14), Column("turning_away", 14), *questions, *_ANSWER),
            *(Column("phone", 17, "@"), Column("chases"), Column("drill")),
        ],
        (
            [
                *(row.facility.code, row.facility.name, _state(row), away.get(row.facility_id)),
                *_cells(poll, row.answer, row.facility.zone),
                *(row.facility.phone, row.chases, poll.drill),
            ]
            for row in rows
        ),
        about,
        frozen_columns=2,
    )
    totals = Sheet(
        "Totals",
        [
            *(Column("question", 40), Column("answer", 20), Column("total")),
            *(Column("hospitals_answering"), Column("hospitals_asked")),
        ],
        _totals(results),
        about,
        filtered=False,
    )
    history = Sheet(
        "Every answer",
        [*_HOSPITAL, Column("late"), *questions, *_ANSWER],
        (
            [
                each.facility.code,
                each.facility.name,
                each.late,
                *_cells(poll, each, each.facility.zone),
            ]
            for each in queries.answers_to(actor, region, poll)
        ),
        about,
        frozen_columns=2,
    )
    return [standing, totals, history]


def _state(row: PolledHospital) -> str:
    return "not answered" if row.answer is None else "late" if row.late else "on time"


def _cells(poll: Poll, answer: PollAnswer | None, zone: ZoneInfo) -> list[Cell]:
    if answer is None:
        return [None] * (len(poll.questions) + len(_ANSWER))
    return [
        *(answer.values.get(each.key) for each in poll.questions),
        answer.comment,
        *(at.astimezone(zone) for at in (answer.observed_at, answer.reported_at)),
        answer.reported_by.username if answer.reported_by else None,
        answer.on_behalf,
    ]


def _totals(results: queries.PollResults) -> Iterator[list[Cell]]:
    for total in results.totals:
        covers = (total.answered, results.coverage.asked)
        for word, count in total.counts.items():
            yield [total.question.label, word, count if total.answered else None, *covers]
        if not total.counts:
            yield [total.question.label, None, total.sum, *covers]
