from collections import Counter
from datetime import timedelta

import pytest
from django.utils import timezone

from alerts.models import Acknowledgment
from alerts.queries import awaited_from, inbox, unread_count
from edimpact.models import InternalDisaster
from edimpact.rules.scorecard import Figures
from edimpact.services.disasters import declare_disaster
from edimpact.services.impact import record_impact
from facilities.access import Actor
from facilities.models import Facility, Person
from hospital.status import status_of, statuses
from statewide.services import report_status
from surgeboard.demo.build import build_demo
from surgeboard.demo.hospitals import HOME
from surgeboard.demo.logins import USERNAMES
from surgeboard.demo.tasks import keep_current
from tests.cast import at


@pytest.fixture
def start(db, clock, monkeypatch):
    for module in ("build", "stage"):
        monkeypatch.setattr(f"surgeboard.demo.{module}.HISTORY_DAYS", 3)

    def start(time):
        clock(at(time))
        build_demo(timezone.now())

    return start


def status(code):
    return status_of(Facility.objects.get(code=code), timezone.now())


def assert_one_of_each_exception():
    found = statuses(Actor.system().facilities(), timezone.now())
    assert Counter((each.ems.state, each.ems.expired) for each in found) == {
        ("open", False): len(found) - 4,
        ("special", False): 2,
        ("full", False): 1,
        ("full", True): 1,
    }
    unusual = Counter(shown.key for each in found for shown in each.standing.exceptions)
    assert (unusual["facility_status"], unusual["security"]) == (1, 1)
    assert sum(each.standing.overdue for each in found) == 1
    assert any(each.ed.unusual_specialties for each in found)
    assert any(s.planned or s.unusual for s in status("0401").ed.specialties)
    for each in found:
        assert not each.contradictions
        score, sheet = each.ed.impact, each.worksheet.report.counts
        assert (score.ed_beds, score.boarders) == (sheet.ed_spaces, sheet.ed_boarding)

    home = status(HOME.code)
    assert home.ems.state == "open"
    assert not home.standing.exceptions
    assert all(shown.value and not shown.stale for shown in home.standing.statuses)


@pytest.mark.parametrize("time", ["00:01", "23:59"])
def test_it_starts_with_one_of_each_exception_and_quiet_inboxes(start, time):
    start(time)
    assert_one_of_each_exception()
    assert InternalDisaster.objects.get().ended_at
    assert {each.at is None for each in Acknowledgment.objects.all()} == {True, False}
    for person in Person.objects.filter(username__in=USERNAMES):
        assert 1 <= inbox(person).count() <= 30
        assert unread_count(person) <= 4
        assert not awaited_from(person).exists()


def test_the_exceptions_last_while_it_runs(start, clock):
    start("10:31")
    for hours in range(0, 33, 4):
        clock(at("10:31") + timedelta(hours=hours))
        keep_current()
        assert_one_of_each_exception()


def test_what_a_visitor_changes_stands_for_the_collection(start, clock):
    start("14:00")
    clock(at("15:01"))
    visitor = {"actor": Actor(Person.objects.get(username="coordinator"), "page")}
    visitor |= {"facility": Facility.objects.get(code="0102"), "now": timezone.now()}
    report_status(values={"diversion": "open", "beds_medsurg": 77}, **visitor)
    scored = record_impact(figures=Figures(96, 0, 0, 0, 0), **visitor)
    declare_disaster(cause="Fire", **visitor)

    clock(at("23:00"))
    keep_current()
    changed = status("0102")
    assert changed.worksheet.report.period == "pm"
    assert changed.standing.value("diversion") == "open"
    assert changed.standing.value("beds_medsurg") == 77
    assert changed.ed.impact == scored

    clock(at("23:00") + timedelta(hours=13))
    keep_current()
    assert status("0102").standing.value("diversion") == "full"
    assert status("0102").ed.disaster
