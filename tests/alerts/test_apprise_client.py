import io
import logging
import threading

import pytest
from django.utils import timezone

from alerts import outbox, tasks
from alerts.models import EMAIL, AppriseAddress, Delivery
from alerts.services import Message, send
from facilities.models import JournalEntry
from tests.alerts.telling import declare, give_pager, list_agency, set_status
from tests.cast import pages_as
from tests.mail_server import free_port
from tests.reading import submit, text_of

ADDRESSES = "/outbox/addresses/"
PATIENCE = 60  # seconds: only so that a test that is going to fail ends


@pytest.fixture
def log():
    """What the server's log would hold. `caplog` also hears loggers that do not propagate."""
    handler = logging.StreamHandler(io.StringIO())
    logging.root.addHandler(handler)
    yield handler.stream
    logging.root.removeHandler(handler)


def deliver(address):
    outbox.deliver(address.channel, timezone.now)


def titles(service):
    return [message["title"] for message in service.taken.queue]


def wait_for_lanes():
    for thread in threading.enumerate():
        if thread.name.startswith("deliver-"):
            thread.join(PATIENCE)


def test_a_critical_alert_reaches_an_agencys_pager_once(hospital, pager_service):
    pager = give_pager(list_agency(hospital.region), pager_service.url())
    declare(hospital)

    deliver(pager)
    deliver(pager)

    [message] = pager_service.taken.queue
    assert message["title"].startswith("CRITICAL. Mercy General: internal disaster")
    assert message["type"] == "failure"
    assert "Acknowledge this:\nhttp://testserver/acknowledge/" in message["message"]


def test_the_administrator_adds_tests_and_removes_an_address(administrator, nurse, pager_service):
    pages = pages_as(administrator)
    pages.post(ADDRESSES, {"name": "Duty pager", "url": pager_service.url(), "username": "Nurse"})
    pager = AppriseAddress.objects.get(person=nurse)

    pages.post(f"{ADDRESSES}{pager.pk}/")
    deliver(pager)
    assert titles(pager_service) == ["Test from Surgeboard"]
    assert ": delivered" in text_of(pages.get(ADDRESSES))

    pages.post(f"{ADDRESSES}{pager.pk}/")
    pages.post(f"{ADDRESSES}{pager.pk}/", {"remove": ""})
    assert "The address was removed." in text_of(pages.get("/outbox/"))


def test_a_person_tests_and_mutes_their_own_pager(hospital, nurse, supervisor, pager_service):
    pager, pages = give_pager(nurse, pager_service.url()), pages_as(nurse)
    test = {"channel": pager.channel}
    assert pages_as(supervisor).post("/alerts/test/", test).status_code == 400

    submit(pages, "/hospitals/0042/follow/", apprise=None)
    set_status(hospital, security="lockdown")
    pages.post("/alerts/test/", test)
    deliver(pager)

    assert titles(pager_service) == ["Test from Surgeboard"]


def test_only_the_administrator_sets_addresses(coordinator, pager_service):
    pager, pages = give_pager(coordinator, pager_service.url()), pages_as(coordinator)
    given = {"name": "Mine", "url": pager_service.url(), "username": "coordinator"}

    answers = [
        pages.get(ADDRESSES),
        pages.post(ADDRESSES, given),
        pages.post(f"{ADDRESSES}{pager.pk}/", {"remove": ""}),
    ]

    assert [answer.status_code for answer in answers] == [403] * 3
    assert AppriseAddress.objects.get() == pager


@pytest.mark.parametrize(
    ("url", "username"),
    [
        ("json://pager:s3cret@127.0.0.1:{port}/", "nobody"),
        ("nonsense://s3cret", "nurse"),
        ("json://127.0.0.1:{port}/s3cret?method=s3cret", "nurse"),
        ("json://127.0.0.1:{port}/s3cret json://127.0.0.1:{port}/", "nurse"),
    ],
)
def test_a_refused_address_is_not_shown_or_logged(administrator, nurse, log, url, username):
    given = {"name": "Pager", "url": url.format(port=free_port()), "username": username}

    page = pages_as(administrator).post(ADDRESSES, given)

    assert (page.status_code, AppriseAddress.objects.count()) == (200, 0)
    assert "s3cret" not in page.content.decode()
    assert log.getvalue() == ""


@pytest.mark.parametrize("option", ["", "&optional=yes"])
def test_a_failure_is_shown_without_credentials(administrator, nurse, pager_service, log, option):
    pager_service.refuses = "Test"
    pager, pages = give_pager(nurse, pager_service.url("s3cret") + option), pages_as(administrator)
    pages.post(f"{ADDRESSES}{pager.pk}/")

    deliver(pager)

    assert "JSON did not take the message" in text_of(pages.get("/outbox/"))
    shown = [pages.get(ADDRESSES), pages.get("/outbox/"), pages_as(nurse).get("/alerts/")]
    kept = [*JournalEntry.objects.values(), *Delivery.objects.values(), log.getvalue()]
    assert "s3cret" not in str([page.content for page in shown] + kept)


def test_a_critical_alert_that_is_refused_does_not_block_the_address(
    hospital, nurse, pager_service
):
    pager_service.refuses = "CRITICAL"
    pager = give_pager(nurse, pager_service.url())
    declare(hospital)
    set_status(hospital, security="lockdown")

    deliver(pager)

    assert titles(pager_service) == ["Mercy General: the security status is lockdown"]
    assert Delivery.objects.get(state="waiting").notice.critical_at == hospital


@pytest.mark.django_db(transaction=True)
def test_many_hanging_addresses_delay_neither_mail_nor_a_working_one(
    nurse, pager_service, mail_server
):
    # More than Apprise's own pool has threads, on any machine.
    stuck = [give_pager(nurse, pager_service.url("hang")) for _ in range(40)]
    working = give_pager(nurse, pager_service.url())
    send(
        messages=[Message("drill", "A drill", "Only a drill.", people=[nurse])], now=timezone.now()
    )
    try:
        for pager in stuck * 2:
            tasks.deliver(pager.channel)
        for _ in stuck:
            pager_service.hanging.get(timeout=PATIENCE)

        tasks.deliver(working.channel)
        tasks.deliver(EMAIL)

        assert pager_service.taken.get(timeout=PATIENCE)["title"] == "A drill"
        assert (len(mail_server.messages), titles(pager_service)) == (1, [])
    finally:
        pager_service.released.set()
        wait_for_lanes()
    assert titles(pager_service) == ["A drill"] * len(stuck)
    assert not Delivery.objects.exclude(state="sent").exists()
