"""A hospital that is added or reactivated owes nothing from before it joined."""

from datetime import date

import pytest
from django.utils import timezone

from alerts.models import Notice
from edimpact.rules.scorecard import ImpactFigures
from facilities.access import Actor
from facilities.schedule import Collection
from hospital.past import past_statuses
from hospital.status import as_queryset, status_of
from hospital.tasks import watch_clock, watch_journal
from regional.rollups.totals import compute_rollups
from regional.situation.rosters import has_reported
from surge.drafting import WorksheetEntry
from surge.services import record_worksheets
from surge.tasks import chase_worksheets
from tests.alerts.telling import follow, score_ed
from tests.cast import QUIET, at, change_facility, make_facility, make_person, pages_as, report
from tests.exchange.exports.fetching import rows_of
from tests.reading import text_of
from tests.statewide.acting import NORMAL, say

MORNING = Collection(date(2027, 1, 12), "am")


@pytest.fixture
def newcomer(region, clock):
    clock(at("12:00"))
    facility = make_facility("7", "Annex", region)
    make_person("charge", "reporter", facility)
    make_person("chief", "supervisor", facility)
    return facility


def told():
    for task in (chase_worksheets, watch_clock, watch_journal):
        task()
    return list(Notice.objects.order_by("id").values_list("subject", flat=True))


def overdue(facility):
    return status_of(facility, timezone.now()).overdue


def test_a_new_hospital_is_first_chased_for_the_next_collection(newcomer, coordinator, clock):
    follow(coordinator, newcomer, overdue=1)
    for moment in ("12:01", "15:59"):
        clock(at(moment))
        assert (overdue(newcomer), told()) == ([], [])
    clock(at("16:00"))
    assert (overdue(newcomer), told()) == ([], ["Annex: the 16:00 EST worksheet is due"])
    clock(at("16:30"))
    assert overdue(newcomer) == ["worksheet"]


@pytest.mark.parametrize(("joined", "owed"), [("10:29", True), ("10:30", False)])
def test_the_board_and_the_reports_agree_on_what_is_owed(region, coordinator, clock, joined, owed):
    clock(at(joined))
    facility = make_facility("7", "Annex", region)
    clock(at("11:00"))
    [row] = rows_of(coordinator, "/regions/harbor/reports/", file="csv")
    rollup = compute_rollups(region.parent, MORNING, timezone.now())[0]

    assert bool(overdue(facility)) == owed
    assert int(row["missed"] or 0) == rollup.facilities == owed


def test_one_that_joins_in_the_grace_period_is_told_why_it_owes(region, clock):
    clock(at("10:20"))
    charge = make_person("charge", "reporter", make_facility("7", "Annex", region))
    said = "The hospital joined at 10:20 EST, within the grace period, so this one counts."
    assert said in text_of(pages_as(charge).get("/hospitals/7/"))
    clock(at("15:00"))
    assert "joined" not in text_of(pages_as(charge).get("/hospitals/7/"))


def test_a_reactivated_hospital_has_until_its_first_collection_to_renew_everything(
    hospital, nurse, supervisor, clock
):
    report(hospital)
    say(hospital, **NORMAL)
    score_ed(hospital, ImpactFigures(20, 0, 0, 0, 0))
    change_facility(hospital, active=False)
    clock(at("12:00", "2027-01-20"))
    change_facility(hospital, active=True)

    assert (overdue(hospital), told()) == ([], [])
    assert status_of(hospital, timezone.now()).stale == ["worksheet", "ed_impact", "status"]
    assert "Overdue" not in text_of(pages_as(nurse).get("/hospitals/0042/"))
    clock(at("16:30", "2027-01-20"))
    assert overdue(hospital) == ["worksheet", "ed_impact", "status"]


def test_it_is_not_counted_as_having_reported(newcomer):
    assert not has_reported(status_of(newcomer, timezone.now()), MORNING)


def test_its_first_report_is_not_late_but_a_back_fill_is(newcomer):
    assert report(newcomer).on_time is True
    assert report(newcomer, date=date(2027, 1, 11)).on_time is False


def test_the_past_board_excuses_it_too_and_shows_gaps_in_its_imported_history(newcomer, clock):
    history = [WorksheetEntry(newcomer, "am", QUIET, date(2027, 1, 11))]
    record_worksheets(actor=Actor.operator(), entries=history, now=timezone.now(), imported=True)
    clock(at("18:00", "2027-01-20"))

    moments = at("17:00", "2027-01-11"), at("13:00"), at("17:00")
    late = [past_statuses(as_queryset(newcomer), moment)[0].overdue for moment in moments]
    assert late == [["worksheet"], [], ["worksheet"]]
