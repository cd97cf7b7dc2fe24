import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from alerts.models import EMAIL, Delivery, Notice
from alerts.outbox import deliver
from regional.situation.notifications import mail_reports
from regional.tasks import mail_situations
from tests.cast import OVERRUN, at, make_facility, make_person, pages_as, report
from tests.reading import text_of

PAGE = "/regions/harbor/reports/situation/"


@pytest.fixture
def reader(coordinator, hospital):
    pages_as(coordinator).post(f"{PAGE}mail/", {"start": ""})
    return coordinator


@pytest.fixture
def sweep(clock, mail_server):
    """Runs at a moment, and gives the situation reports that have arrived so far."""

    def run(moment):
        clock(moment)
        mail_reports(now=timezone.now())
        deliver(EMAIL, timezone.now)
        return [each for each in mail_server.messages if "situation report" in each["Subject"]]

    return run


def test_it_is_mailed_once_when_the_collection_is_overdue(reader, hospital, next_door, sweep):
    report(hospital, OVERRUN)
    assert sweep(at("10:29")) == []
    sweep(at("10:30"))
    sweep(at("10:31"))
    report(next_door)
    [mail] = sweep(at("10:32"))
    assert mail["To"] == "coordinator@example.org"
    assert mail["Subject"] == "Harbor situation report, AM collection of Tue, Jan 12"
    text = mail.get_content().replace("\r", "")
    assert "10:30 EST, 1 of 2 hospitals had reported" in text
    assert "- Red: 1 (covers 1 of 2; change: unknown)" in text
    assert "No worksheet for this collection\n- St. Anne: Overdue, never reported" in text
    assert "1 of 2 hospitals had reported" in text_of(pages_as(reader).get(text.split()[-1]))
    assert len(sweep(at("16:30"))) == 2


def test_the_sweep_sends_it(reader, clock, settings):
    clock(at("10:30"))
    mail_situations()
    assert mail_situations.name in settings.SWEEP_TASKS
    assert Notice.objects.filter(key__startswith="situation:").count() == 1


def test_it_is_mailed_as_soon_as_every_hospital_has_reported(reader, hospital, sweep):
    report(hospital)
    assert len(sweep(at("10:06"))) == 1
    assert len(sweep(at("10:30"))) == 1
    assert len(sweep(at("15:30"))) == 1  # the AM worksheet does not complete the PM collection


def test_it_waits_for_hospitals_further_west(reader, region, sweep):
    make_facility("1", "West", region, time_zone="America/Chicago")
    assert sweep(at("11:29")) == []
    assert len(sweep(at("11:30"))) == 1
    make_facility("2", "Far west", region, time_zone="Pacific/Honolulu")
    assert len(sweep(at("14:44", "2027-01-13"))) == 1
    assert len(sweep(at("14:45", "2027-01-13"))) == 2


def test_an_outage_of_the_sweep_leaves_no_backlog(reader, sweep):
    [mail] = sweep(at("12:00", "2027-01-19"))
    assert mail["Subject"].endswith("AM collection of Tue, Jan 19")


def test_an_outage_of_the_mail_server_leaves_no_backlog(reader, sweep, mail_server):
    mail_server.stop()
    for moment in at("10:30"), at("16:30"), at("10:30", "2027-01-13"):
        sweep(moment)
    mail_server.start()
    [mail] = sweep(at("11:00", "2027-01-13"))
    assert mail["Subject"].endswith("AM collection of Wed, Jan 13")
    assert Delivery.objects.filter(state="dropped").count() == 2


def test_only_those_who_still_want_it_and_may_see_it_get_it(reader, region, sweep):
    others = [make_person(name, "coordinator", region) for name in ("stops", "demoted", "gone")]
    for person in others:
        assert "Stop sending it" in text_of(
            pages_as(person).post(f"{PAGE}mail/", {"start": ""}, follow=True)
        )
    stops, demoted, gone = others
    pages_as(stops).post(f"{PAGE}mail/", {"stop": ""})
    demoted.grants.update(role="viewer")
    gone.is_active = False
    gone.save()
    assert [mail["To"] for mail in sweep(at("10:30"))] == [reader.email]


def test_it_starts_with_the_next_collection(coordinator, hospital, clock, sweep):
    clock(at("12:00"))
    pages_as(coordinator).post(f"{PAGE}mail/", {"start": ""})
    assert sweep(at("12:01")) == []
    assert len(sweep(at("16:30"))) == 1


def test_without_mail_it_reaches_the_inbox_and_later_sweeps_read_no_hospital(reader):
    assert "to your inbox alone" in text_of(pages_as(reader).get(PAGE))
    mail_reports(now=at("10:30"))
    assert Notice.objects.get(key__startswith="situation:").deliveries.get().person == reader
    with CaptureQueriesContext(connection) as asked:
        mail_reports(now=at("10:31"))
    assert [query for query in asked if 'FROM "facilities_facility"' in query["sql"]] == []
