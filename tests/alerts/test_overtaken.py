"""A message that waited: it is marked or dropped if the facts, or its recipient, have changed."""

import re
from datetime import timedelta

import pytest
from django.core.mail import send_mail
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from alerts import outbox
from alerts.models import EMAIL, Delivery, Notice
from alerts.services import Message, send
from alerts.services.recipients import remove_agency
from alerts.tasks import deliver
from alerts.topics import Alert, Topic, topic_of
from bscet.services.census import call_round
from facilities.access import Actor
from facilities.roles import REPORTER
from facilities.services.invitations import send_invitation, withdraw
from facilities.services.password_links import set_password_link
from facilities.services.people import change_person, revoke_role, set_active
from hospital.tasks import watch_clock, watch_journal
from incidents.polls import services as polls
from incidents.polls.reminders import send_due_reminders
from statewide import diversion_expiry
from surge.reminders import send_due_reminders as chase
from surgeplan.services.activations import change_level
from surgeplan.services.plan import record_delays
from surgeplan.services.requests import answer_request, request_resource
from tests.alerts.telling import declare, give_pager, list_agency, set_status
from tests.cast import at, make_facility, make_person, pages_as, report
from tests.reading import text_of

FRIDAY = at("11:00", "2027-01-15")
COTS = [{"label": "Spare cots", "type": "number"}]


def acting():
    return {"actor": Actor.operator(), "now": timezone.now()}


@pytest.fixture
def got(mail_server):
    """Empties the outbox, and gives the subjects that reached someone and hold a word."""

    def subjects(recipient, word=""):
        deliver(EMAIL)
        found = [" ".join(mail["Subject"].split()) for mail in mail_server.to(recipient.email)]
        return [subject.replace("Mercy General: ", "") for subject in found if word in subject]

    return subjects


def reasons():
    return list(Delivery.objects.filter(state="dropped").values_list("last_error", flat=True))


def ask(region):
    return polls.create_poll(
        region=region, kind="custom", questions=COTS, due_at=at("11:26"), **acting()
    )


def test_news_that_is_days_late_says_when_it_was_written(hospital, nurse, got, mail_server, clock):
    set_status(hospital, security="lockdown")
    clock(FRIDAY)

    assert got(nurse) == ["Delayed: the security status is lockdown"]
    assert mail_server.messages[0].get_content().splitlines()[0] == (
        "This message was written Jan 12, 2027, 10:05 EST, and could not be sent until now. "
        "Things may have changed since."
    )


def test_an_alert_is_out_of_date_though_the_later_one_went_to_others(hospital, nurse, got):
    set_status(hospital, security="lockdown")
    set_status(hospital, security="normal")
    Delivery.objects.filter(
        notice=Notice.objects.filter(key__startswith="security").last()
    ).delete()

    assert got(nurse) == ["Out of date: the security status is lockdown"]


def test_open_to_ambulances_never_follows_a_disaster_unmarked(hospital, dispatcher, got):
    set_status(hospital, diversion="full")
    got(dispatcher)
    set_status(hospital, diversion="open")
    declare(hospital)

    assert got(dispatcher, "open to") == ["Out of date: open to ambulances"]


def test_a_level_that_has_been_stood_down_is_marked(hospital, supervisor, got):
    for level in 1, 0:
        change_level(facility=hospital, level=level, reason="Crash", drill=True, **acting())

    assert [subject.startswith("DRILL: Out of date: ") for subject in got(supervisor)] == [
        True,
        False,
    ]


def test_a_level_is_marked_though_its_end_went_to_others(hospital, coordinator, supervisor, got):
    for level in 2, 1, 0:
        change_level(facility=hospital, level=level, reason="Crash", **acting())

    assert [subject.startswith("Out of date: ") for subject in got(coordinator)] == [True, True]


@pytest.mark.parametrize(("level", "marked"), [(0, False), (2, True)])
def test_a_recommended_level_is_marked_once_it_is_active(hospital, supervisor, got, level, marked):
    record_delays(facility=hospital, minutes={"triage": 45}, **acting())
    watch_journal()
    if level:
        change_level(facility=hospital, level=level, reason="Crash", **acting())

    assert [s.startswith("Out of date: ") for s in got(supervisor, "recommended")] == [marked]


def test_a_reminder_of_a_worksheet_that_is_in_is_dropped(hospital, nurse, got):
    chase(now=timezone.now())
    report(hospital)

    assert (got(nurse), reasons()) == ([], ["The worksheet is no longer due."])


def test_checking_a_backlog_of_reminders_takes_no_query_for_each(region, hospital, nurse, got):
    for n in range(6):
        make_person(f"nurse{n}", "reporter", make_facility(f"1{n}", f"Hospital {n}", region))
    chase(now=timezone.now())
    report(hospital)

    with CaptureQueriesContext(connection) as queries:
        assert got(nurse) == []

    checks = [q for q in queries if re.search('FROM "facilities_(grant|facility)"', q["sql"])]
    assert len(checks) == 3
    assert Delivery.objects.filter(channel=EMAIL, state="sent").count() == 6


def test_a_worksheet_that_comes_in_during_a_backlog_stops_its_reminder(
    hospital, next_door, nurse, neighbor, mail_server, clock
):
    chase(now=timezone.now())

    def report_meanwhile():
        if len(mail_server.messages) == 1 and not next_door.worksheets.exists():
            clock(at("10:06"))
            report(next_door)
        return False

    outbox.deliver(EMAIL, timezone.now, report_meanwhile)

    assert [mail["To"] for mail in mail_server.messages] == [nurse.email]


def test_of_days_of_reminders_only_the_present_one_goes(hospital, nurse, coordinator, got, clock):
    for moment in at("11:05"), at("17:05"), FRIDAY + timedelta(minutes=5):
        clock(moment)
        chase(now=moment)

    assert got(nurse) == ["the 10:00 EST worksheet is due"]
    assert len(got(coordinator, "Not reported")) == 1


@pytest.mark.parametrize(("confirmed", "mails"), [(True, 0), (False, 1)])
def test_a_reminder_of_a_status_goes_until_it_is_confirmed(
    hospital, nurse, got, clock, confirmed, mails
):
    core = {"diversion": "open", "facility_status": "normal", "clinical": "normal"}
    set_status(hospital, security="normal", **core)
    clock(FRIDAY)
    watch_clock()
    if confirmed:
        set_status(hospital, security="normal", **core)

    assert len(got(nurse, "confirm your status")) == mails


@pytest.mark.parametrize(
    ("end", "sent_at", "mails"),
    [("11:00", "10:52", 1), ("12:00", "10:52", 0), ("11:00", "11:01", 0)],
)
def test_a_reminder_of_a_diversions_end_goes_only_while_that_end_is_ahead(
    hospital, nurse, got, clock, end, sent_at, mails
):
    set_status(hospital, diversion="full", diversion_until=at("11:00"))
    clock(at("10:50"))
    diversion_expiry.process_ending_diversions(now=timezone.now())
    set_status(hospital, diversion="full", diversion_until=at(end))
    clock(at(sent_at))

    assert len(got(nurse, "your diversion ends")) == mails


def test_a_poll_names_the_day_of_its_deadline(hospital, nurse, got, mail_server):
    ask(hospital.region)

    assert len(got(nurse, "Answer by 11:26 EST")) == 1
    assert "Answer by Jan 12, 2027, 11:26 EST." in mail_server.messages[0].get_content()


def test_a_poll_that_has_closed_is_dropped(hospital, nurse, got, clock):
    ask(hospital.region)
    clock(FRIDAY)

    assert (got(nurse), reasons()) == ([], ["The poll has closed."])


def test_a_poll_goes_only_to_hospitals_that_have_not_answered(hospital, nurse, neighbor, got):
    polls.answer_poll(poll=ask(hospital.region), facility=hospital, values={"q1": 4}, **acting())

    assert (len(got(nurse)), len(got(neighbor))) == (0, 1)


def test_a_polls_reminder_replaces_its_request(hospital, nurse, got, clock):
    ask(hospital.region)
    clock(at("11:27"))
    send_due_reminders(now=timezone.now())

    assert [subject.partition(":")[0] for subject in got(nurse)] == ["Overdue"]


@pytest.mark.parametrize(("answered", "mails"), [(False, 1), (True, 0)])
def test_the_list_of_silent_hospitals_goes_only_while_one_is_silent(
    hospital, coordinator, got, clock, answered, mails
):
    asking = acting() | {"actor": Actor(coordinator, "page"), "due_at": at("11:26")}
    poll = polls.create_poll(region=hospital.region, kind="custom", questions=COTS, **asking)
    clock(at("11:27"))
    send_due_reminders(now=timezone.now())
    if answered:
        polls.answer_poll(poll=poll, facility=hospital, values={"q1": 4}, **acting())

    assert len(got(coordinator, "No answer from")) == mails


@pytest.mark.parametrize(("sent_at", "mails"), [(at("11:01"), 1), (FRIDAY, 0)])
def test_only_the_last_census_round_is_called_and_only_that_day(
    hospital, nurse, got, clock, sent_at, mails
):
    call_round(facility=hospital, **acting())
    clock(at("11:00"))
    call_round(facility=hospital, **acting())
    clock(sent_at)

    assert len(got(nurse, "count your unit")) == mails


def test_a_request_that_has_been_filled_is_dropped(hospital, supervisor, coordinator, got):
    need = {"facility": hospital, "quantity": 9, "needed_by": FRIDAY}
    request_resource(what="Blankets", **need, **acting())
    answer_request(
        asked=request_resource(what="Cots", **need, **acting()), outcome="filled", **acting()
    )

    assert [("Blankets" in subject) for subject in got(coordinator)] == [True]
    assert len(got(supervisor, "is filled")) == 1


def test_an_account_mail_is_dropped_and_erased_once_replaced_or_expired(nurse, got, clock):
    send_mail("Expired", set_password_link(nurse), None, [nurse.email])
    clock(timezone.now() + timedelta(days=4))
    for _ in range(2):
        send_mail("Sent again", "link", None, [nurse.email])

    assert got(nurse) == ["Sent again"]
    assert set(Notice.objects.values_list("body", flat=True)) == {""}


@pytest.mark.parametrize(("days", "mails"), [(6, 1), (8, 0)])
def test_an_invitation_goes_only_while_its_link_works(hospital, got, clock, days, mails):
    offer = {"place": hospital, "role": REPORTER}
    kept = send_invitation(email="kept@example.org", **offer, **acting())
    mistaken = send_invitation(email="mistaken@example.org", **offer, **acting())
    withdraw(invitation=mistaken, **acting())
    clock(timezone.now() + timedelta(days=days))

    assert (len(got(kept, "Delayed: Your invitation")), got(mistaken)) == (mails, [])


def test_mail_follows_a_new_email_but_a_password_link_goes_to_neither(hospital, nurse, got):
    send_mail("Your account", "link", None, [nurse.email])
    set_status(hospital, security="lockdown")
    change_person(person=nurse, email="new@example.org", **acting())

    assert got(nurse) == ["the security status is lockdown"]
    assert reasons() == ["Their email has changed."]


def deactivate(person):
    set_active(person=person, active=False, **acting())


def move_next_door(person):
    """She can still see Mercy General's status, but no role of hers gets its alerts."""
    old = person.grants.get()
    person.grants.create(role="reporter", facility=old.facility.region.facilities.get(code="0043"))
    revoke_role(grant=old, **acting())


@pytest.mark.parametrize(
    ("leave", "reason"),
    [
        (deactivate, "The account has been deactivated."),
        (move_next_door, "Their role has been removed."),
    ],
)
def test_someone_who_has_left_gets_nothing_more_and_is_not_awaited(
    hospital, next_door, nurse, supervisor, got, leave, reason
):
    chase(now=timezone.now())
    ask(hospital.region)
    call_round(facility=hospital, **acting())
    declare(hospital, by=supervisor)

    leave(nurse)

    page = text_of(pages_as(supervisor).get("/hospitals/0042/critical-alerts/"))
    assert "Not yet" not in page
    assert reason in page
    assert (got(nurse), reasons()) == ([], [reason] * 4)


def test_a_supervisor_who_stays_as_a_reporter_keeps_only_a_reporters_mail(
    hospital, supervisor, got, clock
):
    clock(at("10:35"))
    chase(now=timezone.now())
    old = supervisor.grants.get()
    supervisor.grants.create(role="reporter", facility=hospital)
    revoke_role(grant=old, **acting())

    assert got(supervisor) == ["the 10:00 EST worksheet is due"]


def test_a_removed_agency_gets_nothing_more_and_is_not_awaited(
    hospital, supervisor, got, pager_service, keep_trying
):
    agency = list_agency(hospital.region)
    pager = give_pager(agency, pager_service.url())
    declare(hospital, by=supervisor)

    remove_agency(agency=agency, **acting())
    keep_trying(1, pager.channel)

    assert (got(agency), pager_service.taken.qsize()) == ([], 0)
    assert "Not yet" not in text_of(pages_as(supervisor).get("/hospitals/0042/critical-alerts/"))


def test_a_message_that_cannot_be_checked_still_goes(hospital, nurse, got, monkeypatch, caplog):
    monkeypatch.setattr(Alert, "overtaken", lambda *arguments: 1 / 0)
    set_status(hospital, security="lockdown")

    assert got(nurse) == ["the security status is lockdown"]
    assert "ZeroDivisionError" in caplog.text


def test_a_check_whose_query_fails_holds_up_nothing(hospital, nurse, got, monkeypatch):
    def overtaken(*arguments):
        with transaction.atomic(), connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("SET LOCAL statement_timeout = 1")
            cursor.execute("SELECT pg_sleep(1)")  # which SQLite does not have

    monkeypatch.setattr(Alert, "overtaken", overtaken)
    set_status(hospital, security="lockdown")

    assert got(nurse) == ["the security status is lockdown"]


def test_a_message_of_no_known_kind_is_marked_when_late(nurse, got, clock):
    send(messages=[Message("other:1", "News", "News.", people=[nurse])], now=timezone.now())
    clock(FRIDAY)

    assert got(nurse) == ["Delayed: News"]


def test_every_kind_of_message_has_a_topic_that_passes_its_recipients(
    hospital, coordinator, supervisor, got, request, caplog
):
    make_person("officer", "health_officer", hospital.region)
    request.getfixturevalue("records")

    deliver(EMAIL)

    assert [n.key for n in Notice.objects.all() if type(topic_of(n)) is Topic] == []
    assert "Their role has been removed." not in reasons()
    assert "Could not check" not in caplog.text
