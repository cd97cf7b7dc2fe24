"""The hours in a report are those that the board showed."""

from contextlib import suppress
from datetime import UTC, date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from edimpact.queries import ed_of
from edimpact.rules.scorecard import ImpactFigures
from edimpact.services.disasters import declare_disaster, end_disaster
from edimpact.services.impact import record_impact
from facilities.access import Actor
from facilities.models import Region
from hospital.ems import ems
from hospital.status import as_queryset
from regional.reports.queries import ems_intervals, impact_intervals
from regional.reports.rules.dates import DateRange
from statewide.queries import statewide_status_of
from statewide.services import reopen, report_status
from tests.cast import at

START = at("18:00", "2027-11-06").astimezone(UTC)  # the clocks go back that night
DATES = DateRange(date(2027, 11, 6), date(2027, 11, 20))
HOUR, MOMENT = timedelta(hours=1), timedelta(seconds=1)
SAID = {
    "open": {"diversion": "open"},
    "full": {"diversion": "full"},
    "special": {"diversion": "special", "diversion_services": ["CT"]},
    "extend": {},
    "closed": {"facility_status": "closed", "facility_comment": "Flood"},
    "evacuating": {"facility_status": "evacuating", "facility_comment": "Fire"},
    "normal": {"facility_status": "normal"},
}
DOINGS = [*SAID, "full", "special", "extend", "extend", "confirm", "sweep", "declare", "end"]
quick = settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])


def stories(back):
    """Hours since the last step, what is done, the hours it is to last, and how back-dated."""
    waits, lengths = st.sampled_from([0, 1, 1, 2, 3, 9]), st.sampled_from([None, 1, 4, 12])
    step = st.tuples(waits, st.sampled_from(DOINGS), lengths, st.sampled_from(back))
    return st.lists(step, min_size=4, max_size=10)


def do(doing, length, back, actor, facility, now):
    who, observed = {"actor": actor, "facility": facility, "now": now}, now - back * HOUR
    with suppress(ValidationError):
        if doing == "sweep":
            reopen(facility=facility, now=now)
        elif doing == "declare":
            declare_disaster(cause="Burst main", observed_at=observed, **who)
        elif doing == "end":
            end_disaster(**who)
        elif doing == "confirm":
            report_status(values={}, still_correct=["statuses"], observed_at=observed, **who)
        else:
            values = dict(SAID[doing])
            if doing == "extend" or (length and doing in ("full", "special")):
                values["diversion_until"] = observed + (length or 2) * HOUR
            report_status(values=values, observed_at=observed, **who)


def on_the_board(facility, now):
    disaster = ed_of(facility, now).disaster
    shown = ems(statewide_status_of(facility, now), disaster)
    if disaster or shown.expired:
        return "disaster" if disaster else "expired"
    unknown = shown.state is None or (shown.state == "open" and shown.stale)
    return "unknown" if unknown else shown.state


def kind_at(spells, moment):
    [kind] = [spell.kind for spell in spells if spell.start <= moment < spell.end]
    return kind


def with_settings(hospital, **values):
    Region.objects.update(**values)
    return as_queryset(hospital).get()


@pytest.mark.parametrize("reopens", [False, True])
@quick
@given(story=stories(back=[0]))
def test_each_past_hour_is_what_the_board_showed_then(hospital, supervisor, reopens, story):
    with transaction.atomic():
        facility = with_settings(hospital, reopen_diversions=reopens, status_hours=6)
        now, shown = START, {}
        for wait, *step in [*story, (9, "sweep", None, 0)]:
            for hour in range(wait):
                moment = now + hour * HOUR + MOMENT
                shown[moment] = on_the_board(facility, moment)
            now += wait * HOUR
            do(*step, Actor(supervisor, "page"), facility, now)
        [spells] = ems_intervals([facility], DATES, now)
        assert {moment: kind_at(spells, moment) for moment in shown} == shown
        transaction.set_rollback(True)


@pytest.mark.parametrize("reopens", [False, True])
@quick
@example(story=[(1, "full", 4, 0), (5, "open", None, 4), (2, "open", None, 4)])
@example(
    story=[(7, "special", 1, 0), (2, "extend", 4, 0), (24, "extend", 4, 0), (0, "full", 1, 25.5)]
)
@given(story=stories(back=[0, 0, 0.5, 1.5, 4, 11]))
def test_back_dated_history_ends_as_the_board_stands_whatever_the_dates(
    hospital, supervisor, reopens, story
):
    with transaction.atomic():
        facility = with_settings(hospital, reopen_diversions=reopens, status_hours=6)
        now = START
        for wait, *step in story:
            now += wait * HOUR
            do(*step, Actor(supervisor, "page"), facility, now)
        [whole] = ems_intervals([facility], DATES, now + 14 * HOUR)
        for moment in (now + hours * HOUR + MOMENT for hours in (0, 1, 3, 7, 13)):
            assert kind_at(whole, moment) == on_the_board(facility, moment)
        for day in DATES.split(1)[:3]:
            start, end = day.start(facility.zone), day.end(facility.zone)
            cut = [s._replace(start=max(s.start, start), end=min(s.end, end)) for s in whole]
            [found] = ems_intervals([facility], day, now + 14 * HOUR)
            assert found == [spell for spell in cut if spell.start < spell.end]
        transaction.set_rollback(True)


@quick
@given(
    hours=st.sampled_from([None, 4]),
    story=st.lists(st.tuples(st.sampled_from([0, 1, 5, 19]), st.integers(0, 2)), max_size=5),
)
def test_each_hour_of_ed_impact_is_what_the_board_showed(hospital, hours, story):
    levels = (
        ImpactFigures(20, 0, 0, 0, 0),
        ImpactFigures(20, 10, 11, 0, 0),
        ImpactFigures(20, 10, 11, 2, 3),
    )
    with transaction.atomic():
        facility = with_settings(hospital, ed_impact_hours=hours)
        now, shown = START, {}
        for wait, level in [*story, (30, 0)]:
            for moment in (now + hour * HOUR for hour in range(0, wait, 2)):
                fresh = ed_of(facility, moment).fresh_impact
                shown[moment] = fresh.status if fresh else "unknown"
            now += wait * HOUR
            record_impact(actor=Actor.operator(), facility=facility, figures=levels[level], now=now)
        [spells] = impact_intervals([facility], DATES, now)
        assert {moment: kind_at(spells, moment) for moment in shown} == shown
        transaction.set_rollback(True)
