"""A build takes seconds, so these tests share one, and each one's changes are rolled back."""

from collections import Counter
from datetime import timedelta

import pytest
import time_machine
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from alerts.models import Acknowledgment
from alerts.queries import inbox, pending_acknowledgments, unread_count
from bscet.models import Census, Meeting
from bscet.queries import house_of
from bscet.readiness import ReadinessSheets
from bscet.rules.sheets import SHEETS, shortfall
from bscet.services.census import CensusEntry, call_round, record_census, record_holds
from bscet.services.opening import open_unit
from bscet.trend import chart, hourly
from edimpact.models import InternalDisaster
from edimpact.rules.scorecard import ImpactFigures
from edimpact.services.disasters import declare_disaster
from edimpact.services.impact import record_impact
from facilities.access import Actor
from facilities.models import Facility, Grant, JournalEntry, Person
from facilities.roles import ROLES
from hospital.prefill import for_worksheet
from hospital.status import status_of, statuses
from hospital.surge.after_action import occupancy, timeline
from hospital.surge.incident import checklists
from hospital.surge.triggers import triggers_of
from incidents.polls.models import Poll
from regional.models import Rollup
from statewide.services import report_status
from surge.models import Worksheet
from surgeboard.demo.build import advance_demo, build_demo
from surgeboard.demo.hospitals import HOME, HOSPITALS
from surgeboard.demo.logins import LOGINS, PASSWORD, USERNAMES
from surgeboard.demo.tasks import keep_current
from surgeplan.models import Accommodation, DelayReport, LevelRequest, ResourceRequest
from surgeplan.queries import notices_of
from surgeplan.rules.triggers import recommended
from surgeplan.services.activations import change_level
from surgeplan.services.plan import record_delays
from tests.cast import OVERRUN, api_as, at, change_facility, make_person, report
from tests.exchange.feeds.reading import assert_feeds_conform
from tests.incidents.polls.polling import ask as ask_poll

DAYS = 4  # the process tests build all 60

pytestmark = pytest.mark.xdist_group("demo")  # one worker, so that no other repeats a build


@pytest.fixture(scope="module")
def built(request, django_db_setup, django_db_blocker):
    now, patching = at(getattr(request, "param", "10:05")), pytest.MonkeyPatch.context()
    with patching as patched, django_db_blocker.unblock(), transaction.atomic():
        for module in ("build", "stage"):
            patched.setattr(f"surgeboard.demo.{module}.HISTORY_DAYS", DAYS)
        with time_machine.travel(now.timestamp(), tick=False):
            region = build_demo(timezone.now())
        yield region, now
        transaction.set_rollback(True)


@pytest.fixture
def demo(built, db, clock):
    region, started_at = built
    clock(started_at)
    return region


def house():
    return house_of(facility(HOME), timezone.now())


def facility(hospital):
    return Facility.objects.get(code=hospital.code)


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


def assert_the_censuses_agree():
    planned = [each for each in statuses(Actor.system().facilities(), timezone.now()) if each.offer]
    assert len(planned) == 5
    for each in planned:
        offered = {figure.field: figure.value for figure in for_worksheet(each.offer)}
        assert len(offered) == 4
        compared = ("medsurg_beds", "icu_beds") if each.facility.code == HOME.code else offered
        assert all(offered[name] == each.worksheet.report.counts.get(name) for name in compared)
    opened = [unit for unit in house().units if unit.is_open]
    assert sum(unit.stale for unit in opened) == 1
    assert sum(unit.count is None for unit in opened) == 1
    assert sum(unit.over > 0 for unit in opened) == 1


def assert_the_surge_plan_is_in_use():
    now, red = timezone.now(), status("0102")
    assert red.surge.number == 2
    assert now - red.standing.confirmed_at < timedelta(hours=1)
    activation = red.facility.activations.get()
    assert activation.commander
    assert [0 < each.done < len(each.steps) for each in checklists(activation)] == [True, True]
    asked = ResourceRequest.objects.filter(facility=red.facility).exclude(outcome="withdrawn")
    assert sorted(each.outcome for each in asked) == ["", "filled"]
    assert asked.get(outcome="").needed_by > now
    assert LevelRequest.objects.get(outcome="").level == 3
    assert Accommodation.objects.get().state(now) == "In force"
    assert recommended(triggers_of(facility(HOME), now)) == 1


def assert_the_nurses_hospital_has_a_past():
    real, drill = facility(HOME).activations.filter(level=0).order_by("drill")
    kinds = {kind for kind, _ in timeline(real, timezone.now())}
    assert kinds >= {"Level", "Checklist", "Status", "Beds", "Request", "Delays"}
    assert all(occupancy(real, timezone.now())["series"][0]["values"])
    assert drill.drill
    assert [len(notices_of(each)) for each in (real, drill)] == [3, 2]


def test_each_role_has_a_login_and_the_nurse_has_a_worksheet_to_enter(demo):
    people = Person.objects.filter(username__in=[login.username for login in LOGINS])
    assert all(person.check_password(PASSWORD) for person in people)
    assert {grant.role for grant in Grant.objects.filter(person__in=people)} == set(ROLES)
    home = Grant.objects.get(person__username="nurse").facility
    assert status_of(home, timezone.now()).worksheet.open


def test_the_history_reads_as_if_staff_had_entered_it(demo):
    worksheets = Worksheet.objects.select_related("facility__region")
    assert not worksheets.filter(reported_at__gt=timezone.now()).exists()
    assert not worksheets.filter(observed_at__gt=F("reported_at")).exists()
    assert worksheets.filter(superseded=True).exists()

    reporters = set(Grant.objects.filter(role="reporter").values_list("person", "facility"))
    entries = JournalEntry.objects.filter(action__startswith="worksheet.")
    journaled = {entry.data["id"]: (entry.at, entry.person_id) for entry in entries}
    for each in worksheets:
        assert (each.reported_by_id, each.facility_id) in reporters
        assert journaled[each.pk] == (each.reported_at, each.reported_by_id)
        if each.collection and not each.corrects_id:
            overdue_at = each.facility.schedule.overdue_at(each.collection)
            assert each.on_time == (each.reported_at < overdue_at)

    rollups = Rollup.objects.filter(region=demo)
    assert [rollup.facilities for rollup in rollups] == [len(HOSPITALS)] * (2 * DAYS + 1)
    kinds = {kind for rollup in rollups for kind, ids in rollup.timeliness.items() if ids}
    assert kinds == {"on_time", "late", "missing"}


def test_hospitals_keep_reporting_around_what_visitors_do(demo, clock):
    entered, closed, unstaffed = map(facility, HOSPITALS[1:4])
    change_facility(closed, active=False)
    unstaffed.grants.all().delete()
    clock(at("15:01"))
    by_a_visitor = report(entered, OVERRUN, "pm")

    clock(at("20:00"))
    keep_current()
    afternoon = Worksheet.objects.filter(date=by_a_visitor.date, period="pm")
    assert afternoon.count() >= len(HOSPITALS) - 4
    assert afternoon.get(facility=entered) == by_a_visitor
    assert afternoon.filter(facility=unstaffed).exists()
    assert not afternoon.filter(facility__in=[closed, facility(HOME)]).exists()

    stored = Worksheet.objects.count()
    keep_current()
    assert Worksheet.objects.count() == stored


def test_the_exceptions_last_while_it_runs(demo, clock):
    for hours in range(0, 33, 4):
        clock(at("10:31") + timedelta(hours=hours))
        keep_current()
        assert_one_of_each_exception()
        assert_the_censuses_agree()
        assert_the_surge_plan_is_in_use()


def test_what_a_visitor_changes_stands_for_the_collection(demo, clock):
    clock(at("15:01"))
    visitor = {"actor": Actor(Person.objects.get(username="coordinator"), "page")}
    visitor |= {"facility": Facility.objects.get(code="0102"), "now": timezone.now()}
    report_status(values={"diversion": "open", "beds_medsurg": 77}, **visitor)
    scored = record_impact(figures=ImpactFigures(96, 0, 0, 0, 0), **visitor)
    declare_disaster(cause="Fire", **visitor)
    officer = visitor | {"actor": Actor(Person.objects.get(username="officer"), "page")}
    change_level(level=0, reason="Over", **officer)
    delays = record_delays(minutes={"triage": 5}, **visitor | {"facility": facility(HOME)})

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
    assert not status("0102").surge.active
    assert DelayReport.objects.filter(facility=delays.facility).latest("id") == delays


def test_the_committee_starts_in_the_middle_of_a_round(demo):
    home = house()
    assert (home.answered, len(home.awaited)) == (11, 5)
    assert home.plan.ratios_approved_at
    assert Meeting.objects.get().observed_at < home.round.observed_at
    available, holds, partly = chart(home.facility, hourly(home.facility, home.now))["series"]
    assert all(available["values"][:-2] + holds["values"])
    assert partly["values"][-1]

    binder = ReadinessSheets(home.facility, home.units)
    ready = [binder.readiness_of(area) for area in binder.areas]
    assert sum(each.approved and not each.gaps for each in ready) == 2
    assert sum(bool(each.lacking) for each in ready) == 1
    assert sum(bool(shortfall(row)) for row in binder.rows(SHEETS["cache"]).values()) == 1
    assert not binder.record(SHEETS["equipment-needs"])
    assert not any(binder.record(SHEETS["needs"], str(area.id)) for area in binder.areas)


def test_units_answer_a_visitors_round_and_leave_their_counts_alone(demo, clock):
    clock(at("10:10"))
    visitor = {"actor": Actor(Person.objects.get(username="beds"), "page")}
    visitor |= {"facility": facility(HOME), "now": timezone.now()}
    call_round(**visitor)
    counted = record_census(counted=CensusEntry("3 East", {"occupied": 7}), **visitor)
    record_holds(values={"ed_holds": 40}, **visitor)
    area = open_unit(unit="PACU", census={"occupied": 0}, **visitor)
    assert house().unit(area.pk).available == 16

    clock(at("10:14"))
    keep_current()
    assert not any(unit.fresh for unit in house().awaited)

    clock(at("14:00"))
    keep_current()
    assert house().unit(counted.unit_id).count == counted.count
    assert house().figures["ed_holds"].value == 40
    stored = Census.objects.count()
    keep_current()
    assert Census.objects.count() == stored


def test_a_drill_poll_awaits_the_nurse_and_a_visitors_poll_is_answered(demo, clock):
    closed, drill = Poll.objects.order_by("id")
    assert closed.closed_at and drill.drill
    assert drill.hospitals.get(facility__code=HOME.code).answer is None
    poll = ask_poll(demo)
    clock(timezone.now() + timedelta(minutes=3))
    advance_demo(timezone.now())
    assert poll.hospitals.filter(answer=None).count() == 3


def test_one_hospital_is_listed_beside_the_map(demo):
    assert Facility.objects.filter(latitude=None).count() == 1


def test_every_hospitals_feeds_meet_their_standards(demo):
    coordinator = make_person("checker", "coordinator", demo)
    assert assert_feeds_conform(api_as(coordinator), demo.slug) > len(HOSPITALS) // 2


# Keep this last: a test after it would need the usual demo built a second time.
@pytest.mark.parametrize("built", ["00:01", "23:59"], indirect=True)
def test_it_starts_with_one_of_each_exception_and_quiet_inboxes(demo):
    assert_one_of_each_exception()
    assert_the_censuses_agree()
    assert_the_surge_plan_is_in_use()
    assert_the_nurses_hospital_has_a_past()
    assert InternalDisaster.objects.get().ended_at
    assert {each.at is None for each in Acknowledgment.objects.all()} == {True, False}
    for person in Person.objects.filter(username__in=USERNAMES):
        assert 1 <= inbox(person).count() <= 30
        assert unread_count(person) <= 4
        assert not pending_acknowledgments(person).exists()
