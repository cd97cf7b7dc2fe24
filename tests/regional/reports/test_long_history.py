"""A back-dated report has only part of the history replayed, with the result of replaying all."""

import random
from datetime import timedelta

import pytest

from facilities.access import Actor
from regional.reports import queries
from regional.reports.rules.dates import DateRange
from regional.reports.rules.diversions import DiversionReport, diversion_steps, is_self_contained
from regional.reports.rules.intervals import merge_layers
from statewide.models import StatusReport
from tests.regional.reports.test_agreement import DOINGS, HOUR, START, do, with_settings


def every_word(facility_ids, start, end):
    reports = queries._read(StatusReport.objects.all()).values()
    return {pk: [each.word for each in reports if each.is_a_word] for pk in facility_ids}


@pytest.mark.parametrize(("seed", "reopens"), [(0, True), (1, True), (2, False)])
def test_the_report_is_that_of_the_whole_history(hospital, supervisor, monkeypatch, seed, reopens):
    pick, now, moments = random.Random(seed).choice, START, []
    facility = with_settings(hospital, reopen_diversions=reopens, status_hours=6)
    for _ in range(150):
        now += pick([0, 1, 3, 9, 30, 200, pick([200, 900, 9000])]) * HOUR
        back = pick([0, 0, 0, 1.5, 11, 50, pick([300, 2000])])
        actor = pick([Actor(supervisor, "page"), Actor.operator()])
        do(pick(DOINGS), pick([None, 1, 12, 100, 700]), back, actor, facility, now)
        moments.append(now - back * HOUR)
    asked = [DateRange(at.date(), at.date() + timedelta(days=pick([0, 20]))) for at in moments[::3]]

    def reports():
        return [list(queries.ems_intervals([facility], dates, now)) for dates in asked]

    found = reports()
    monkeypatch.setattr(queries, "_words_to_replay", every_word)
    assert found == reports()


def test_a_word_from_after_the_dates_still_overtakes_one_entered_later(hospital, supervisor):
    facility, actor = with_settings(hospital, reopen_diversions=True), Actor(supervisor, "page")
    for doing, hours, back in ("open", 0, 0), ("open", 2400, 0), ("full", 2500, 2499):
        do(doing, 2, back, actor, facility, START + hours * HOUR)
    day = START.astimezone(facility.zone).date()
    [found] = queries.ems_intervals([facility], DateRange(day, day), START + 3000 * HOUR)
    assert [spell.kind for spell in found[-3:]] == ["open", "full", "open"]


def random_words(dice, longest):
    words, now = [], START
    for number in range(25):
        now += dice.choice([0, 1, 2]) * HOUR
        at = now - dice.choice([0, 0, 0, 1, 3, 12]) * HOUR
        kind = dice.choice(["open", "full", "special", None])
        until = None if kind == "open" else at + dice.randint(1, longest) * HOUR
        words.append(DiversionReport(number, at, kind, until, dice.random() < 0.6))
    return words


def test_words_that_are_self_contained_give_the_same_spells_as_all():
    def spells_from(words):
        steps = diversion_steps(words, lasts=6 * HOUR, reopens=True, standing_until=None)
        return merge_layers([steps], [], start, START + 60 * HOUR)

    dice, answers = random.Random(0), set()
    for _ in range(6000):
        words = random_words(dice, longest=3)
        since = START + dice.randrange(20) * HOUR
        start = since + dice.randrange(10) * HOUR
        recent = [word for word in words if word.at >= since]
        enough = is_self_contained(recent, since=since, start=start, longest=3 * HOUR)
        assert not enough or spells_from(recent) == spells_from(words)
        answers.add(enough)
    assert answers == {True, False}
