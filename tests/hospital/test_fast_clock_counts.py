"""A check-in made while the server's clock was six hours fast."""

import pytest

from alerts.queries import inbox
from edimpact.models import ImpactScore
from hospital.tasks import watch_clock
from surge.models import Worksheet
from surge.tasks import chase_worksheets
from tests.cast import QUIET, STRAINED, at, report
from tests.reading import submit, text_of
from tests.statewide.acting import HOME, NORMAL, current, post

ED = {"waiting": 0, "critical": 0, "ambulances_waiting": 0}
BOTH = {"worksheet", "ed_impact"}


def check_in(pages, counts):
    answer = submit(pages, HOME + "check-in/", **counts._asdict(), **ED, **NORMAL)
    assert answer.status_code == 302, text_of(answer)


def boarders(api):
    now = current(api)
    return now["worksheet"]["ed_boarding"], now["ed_impact"]["boarders"]


def sweep():
    chase_worksheets()
    watch_clock()


@pytest.fixture(autouse=True)
def _fast(pages, clock):
    clock(at("16:05"))
    check_in(pages, QUIET)
    clock(at("10:05"))


def test_it_is_stale_at_once_and_still_when_the_clock_has_caught_up(api, pages, clock):
    assert set(current(api)["stale"]) >= BOTH
    sweep()
    clock(at("16:06"))
    assert set(current(api)["stale"]) >= BOTH
    for record in (Worksheet.objects.get(), ImpactScore.objects.get()):
        page = pages.get(record.get_absolute_url() + "correct/", follow=True)
        assert "The server’s clock was wrong when this was saved" in text_of(page)


@pytest.mark.parametrize("swept", [False, True])
def test_a_true_check_in_takes_its_place_for_good(api, pages, clock, swept):
    if swept:
        sweep()
    check_in(pages, STRAINED)
    assert (boarders(api), current(api)["worksheet"]["period"]) == ((6, 6), "am")
    assert not BOTH & set(current(api)["stale"])

    clock(at("16:06"))
    report(Worksheet.objects.first().facility, STRAINED._replace(ed_boarding=7))
    assert boarders(api) == (7, 7)


def test_its_collection_is_chased_on_time_and_reported_afresh(api, pages, nurse, hospital, clock):
    report(hospital)
    clock(at("16:00"))
    chase_worksheets()
    assert [each.notice.subject for each in inbox(nurse) if "due" in each.notice.subject] == [
        "Mercy General: the 16:00 EST worksheet is due"
    ]

    clock(at("16:40"))
    check_in(pages, STRAINED)
    pm = Worksheet.objects.get(period="pm", superseded=False)
    assert (pm.observed_at, pm.on_time, boarders(api)) == (at("16:40"), False, (6, 6))
    assert not ImpactScore.objects.filter(superseded=True).exists()


def test_a_score_from_the_future_cannot_be_corrected(api):
    body = {"ed_beds": 40, "boarders": 2, **ED, "corrects": ImpactScore.objects.get().pk}
    assert "clock was wrong" in post(api, "ed-impact", **body).json()["corrects"][0]


def test_a_clock_that_is_briefly_years_slow_marks_nothing(api, clock):
    clock(at("10:05", "2001-01-01"))
    sweep()
    clock(at("16:10"))
    assert not BOTH & set(current(api)["stale"])
