import pytest
from django.db.models import F
from django.utils import timezone

from facilities.models import Facility, Grant, JournalEntry, Person
from facilities.roles import ROLES
from regional.models import Rollup
from surge.models import Worksheet
from surge.queries import status_of
from surgeboard.demo.build import build_demo
from surgeboard.demo.hospitals import HOME, HOSPITALS
from surgeboard.demo.logins import LOGINS, PASSWORD
from surgeboard.demo.tasks import keep_current
from tests.cast import OVERRUN, at, change_facility, report

DAYS = 4  # the process tests build all 60


@pytest.fixture
def demo(db, clock, monkeypatch):
    for module in ("build", "stage"):
        monkeypatch.setattr(f"surgeboard.demo.{module}.HISTORY_DAYS", DAYS)
    return build_demo(timezone.now())


def facility(hospital):
    return Facility.objects.get(code=hospital.code)


def test_each_role_has_a_login_and_the_nurse_has_a_worksheet_to_enter(demo):
    people = Person.objects.filter(username__in=[login.username for login in LOGINS])
    assert all(person.check_password(PASSWORD) for person in people)
    assert {grant.role for grant in Grant.objects.filter(person__in=people)} == set(ROLES)
    home = Grant.objects.get(person__username="nurse").facility
    assert status_of(home, timezone.now()).open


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
