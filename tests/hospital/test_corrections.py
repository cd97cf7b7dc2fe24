"""A correction reaches every record that was made from the same typed figure."""

import pytest
from django.core.management import call_command
from django.utils import timezone

from edimpact.models import ImpactScore
from edimpact.rules.scorecard import ImpactFigures
from edimpact.services.impact import record_impact
from facilities.access import Actor
from facilities.models import JournalEntry
from hospital.past import past_statuses
from hospital.status import as_queryset
from statewide.services import report_status
from surge.models import Worksheet
from tests.alerts.telling import follow, heard
from tests.cast import QUIET, api_as, at, at_once, change_facility, report
from tests.exchange.exports.fetching import rows_of
from tests.reading import fields_of, submit, text_of
from tests.statewide.acting import API, HOME, NORMAL, current, post

COUNTS = QUIET._replace(ed_occupied=38, ed_boarding=22)
ED = {"waiting": 21, "critical": 1, "ambulances_waiting": 0}
SCORE = {"ed_beds": 40, "boarders": 22, **ED}


@pytest.fixture
def check_in(pages, clock):
    """Checks in with 22 boarders, a typo for 2, and lets a few minutes pass."""

    def check_in(then="10:20", **changes):
        assert submit(pages, HOME + "check-in/", **COUNTS._asdict() | ED | NORMAL | changes).url
        clock(at(then))
        return Worksheet.objects.latest("id"), ImpactScore.objects.latest("id")

    return check_in


def correct(pages, record, **changes):
    saved = submit(pages, record.get_absolute_url() + "correct/", **changes)
    return text_of(pages.get(saved.url))


def boarders(api):
    now = current(api)
    return now["worksheet"]["ed_boarding"], now["ed_impact"]["boarders"]


def test_correcting_the_worksheet_corrects_the_score_and_tells_its_followers(
    pages, api, check_in, hospital, coordinator
):
    follow(coordinator, hospital, ed_impact=1)
    worksheet, typo = check_in()
    form = text_of(pages.get(worksheet.get_absolute_url() + "correct/"))
    assert "or the time also corrects the ED impact score of the same check-in" in form

    said = correct(pages, worksheet, ed_boarding=2)

    impact = current(api)["ed_impact"]
    assert "The ED impact score of the same check-in is corrected too." in said
    assert (impact["boarders"], impact["status"], impact["corrects"]) == (2, "normal", typo.pk)
    assert impact["observed_at"] == impact["since"] == at("10:05").isoformat()
    assert [each for each in heard(coordinator) if "ED impact" in each] == [
        "ED impact is moderate (2 of 6)",
        "ED impact is normal (1 of 6)",
    ]
    assert "These figures were corrected" in text_of(pages.get(typo.get_absolute_url()))


@pytest.mark.parametrize("scheduled", [True, False])
def test_correcting_the_score_corrects_the_worksheet(pages, api, check_in, hospital, scheduled):
    if not scheduled:
        report(hospital)
    worksheet, score = check_in()

    said = correct(pages, score, boarders=2, ed_beds=42)

    now = current(api)["worksheet"]
    assert "The worksheet of the same check-in is corrected too." in said
    assert "Awaiting placement: 22 → 2" in said
    assert (now["ed_boarding"], now["ed_spaces"], now["corrects"]) == (2, 42, worksheet.pk)
    assert ImpactScore.objects.count() == 2


def test_the_api_corrects_in_both_directions_time_after_time(api, check_in, clock):
    check_in()
    post(api, "worksheets", period="am", **COUNTS._replace(ed_boarding=2)._asdict())
    assert boarders(api) == (2, 2)

    clock(at("10:25"))
    corrects = current(api)["ed_impact"]["id"]
    post(api, "ed-impact", **SCORE | {"boarders": 3}, corrects=corrects)
    assert boarders(api) == (3, 3)

    listed = [api.get(API + "ed-impact/", query).json() for query in ({}, {"history": "true"})]
    assert [[each["boarders"] for each in page["results"]] for page in listed] == [[3], [3, 2, 22]]


def test_the_api_corrects_an_unscheduled_check_in_by_its_id(api, check_in, hospital):
    report(hospital)
    worksheet, _ = check_in()
    body = COUNTS._replace(ed_boarding=2)._asdict() | {"corrects": worksheet.pk}

    assert list(post(api, "worksheets", period="am", **body).json()) == ["corrects"]
    assert post(api, "worksheets", period="extra", **body).status_code == 201
    assert boarders(api) == (2, 2)
    assert list(post(api, "worksheets", period="extra", **body).json()) == ["corrects"]


def test_a_file_corrects_the_score_even_of_an_inactive_hospital(check_in, hospital, tmp_path):
    check_in()
    report(hospital, period="pm", date=at("10:00", "2027-01-11").date())
    change_facility(hospital, active=False)
    path = tmp_path / "worksheets.csv"
    path.write_text("facility,date,period,ed_boarding\n0042,2027-01-12,am,2\n0042,2027-01-11,pm,5")
    call_command("import_worksheets", path)
    assert ImpactScore.objects.get(superseded=False).boarders == 2


@pytest.mark.parametrize("which", [0, 1])
def test_the_time_is_corrected_in_both(pages, api, check_in, which):
    said = correct(pages, check_in()[which], observed_at="09:40")
    times = {current(api)[part]["observed_at"] for part in ("worksheet", "ed_impact")}
    assert times == {at("09:40").isoformat()}
    assert "Time of the counts: 10:05 EST → 09:40 EST" in said


def test_a_time_that_the_worksheet_refuses_corrects_neither(api, check_in):
    _, score = check_in()
    long_ago = at("10:00", "2027-01-05")
    answer = post(api, "ed-impact", **SCORE, corrects=score.pk, observed_at=long_ago)
    assert list(answer.json()) == ["observed_at"]
    assert not ImpactScore.objects.get().superseded


def test_a_figure_that_was_typed_apart_is_left_alone(pages, api, check_in):
    worksheet, _ = check_in(boarders=25)
    assert "corrected too" not in correct(pages, worksheet, ed_boarding=2)
    assert boarders(api) == (2, 25)


def test_a_score_can_be_given_a_figure_of_its_own_which_it_then_keeps(pages, api, check_in):
    worksheet, score = check_in()
    correct(pages, score, boarders=25, alone="on")
    assert boarders(api) == (22, 25)
    correct(pages, worksheet, ed_boarding=21)
    assert boarders(api) == (21, 25)


def test_a_score_that_was_reported_apart_is_left_alone(api):
    post(api, "worksheets", period="am", **COUNTS._asdict())
    post(api, "ed-impact", **SCORE)
    post(api, "worksheets", period="am", **COUNTS._replace(ed_boarding=2)._asdict())
    assert boarders(api) == (2, 22)


@pytest.mark.parametrize("later", ["10:05", "10:20"])
def test_a_correction_displaces_no_later_score(pages, api, check_in, clock, later):
    _, score = check_in()
    newer = post(api, "ed-impact", **SCORE | {"boarders": 30}, observed_at=at(later)).json()
    correct(pages, score, boarders=2)
    assert current(api)["ed_impact"]["id"] == newer["id"]


def test_a_check_in_with_an_earlier_worksheet_than_score_is_still_one(api, hospital, nurse, clock):
    """Older databases hold check-ins like this one, dated 10:00 and 10:05."""
    given = {"actor": Actor(nurse, "page"), "facility": hospital, "now": timezone.now()}
    report(hospital, COUNTS, by=nurse)
    record_impact(figures=ImpactFigures(**SCORE), **given)
    report_status(values=NORMAL, **given)
    clock(at("11:00"))

    report(hospital, COUNTS._replace(ed_boarding=2))

    assert boarders(api) == (2, 2)
    assert current(api)["ed_impact"]["observed_at"] == at("10:05").isoformat()


def test_reports_and_downloads_have_the_correction_and_the_past_board_what_was_shown(
    pages, check_in, hospital, coordinator, clock
):
    correct(pages, check_in()[0], ed_boarding=2)
    clock(at("11:05"))

    [hours] = rows_of(coordinator, "/regions/harbor/reports/ed-impact/", file="csv")
    assert (float(hours["normal_hours"]), float(hours["moderate_hours"] or 0)) == (1, 0)
    assert [row["boarders"] for row in rows_of(coordinator, API + "ed-impact.csv")] == ["2"]
    past = [past_statuses(as_queryset(hospital), at(moment))[0] for moment in ("10:10", "10:30")]
    assert [status.ed.impact.boarders for status in past] == [22, 2]
    assert JournalEntry.objects.filter(action="ed_impact.corrected").count() == 1


def test_a_score_form_left_open_changes_only_what_its_user_changed(pages, api, check_in):
    _, score = check_in()
    url = score.get_absolute_url() + "correct/"
    fields = fields_of(pages.get(url))
    post(api, "ed-impact", **SCORE | {"boarders": 2}, disruptions=["water"], corrects=score.pk)

    pages.post(url, fields | {"waiting": 12})

    assert ImpactScore.objects.get(superseded=False).figures == (40, 2, 12, 1, 0, ("water",))


def test_only_the_hospitals_own_standing_score_can_be_corrected(api, check_in, neighbor):
    _, score = check_in()
    elsewhere = api_as(neighbor).post(
        "/api/v1/facilities/0043/ed-impact/", SCORE | {"corrects": score.pk}, format="json"
    )
    assert list(elsewhere.json()) == ["corrects"]
    for unknown in (0, 10**30, score.pk + 100, "x"):
        assert list(post(api, "ed-impact", **SCORE, corrects=unknown).json()) == ["corrects"]
    assert ImpactScore.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_of_two_corrections_of_one_score_at_once_one_is_refused(api, check_in, supervisor):
    body = SCORE | {"boarders": 2, "corrects": check_in()[1].pk}
    clients = api, api_as(supervisor)
    answers = at_once(*(lambda c=c: post(c, "ed-impact", **body) for c in clients))
    assert sorted(answer.status_code for answer in answers) == [201, 400]
    assert boarders(api) == (2, 2)
