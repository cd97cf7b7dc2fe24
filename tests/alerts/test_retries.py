"""Which failures count against a message, and when it is given up."""

import logging
from datetime import timedelta

import pytest
from django.db.models import Q
from django.utils import timezone

from alerts import channels, outbox, retries
from alerts.models import EMAIL, Delivery, Priority
from alerts.services import Message, send
from alerts.services.deliveries import retry
from facilities.access import Actor
from tests.alerts.telling import declare

pytestmark = pytest.mark.usefixtures("db", "clock")


def post(*addresses):
    messages = [Message(to, "News", "Some news.", emails=[to]) for to in addresses]
    send(messages=messages, now=timezone.now())


def mail_to(address):
    return Delivery.objects.get(channel=EMAIL, address=address)


def test_a_server_that_refuses_all_mail_is_down_and_nothing_is_given_up(
    hospital, coordinator, mail_server, keep_trying
):
    mail_server.refusal = "554 Transaction failed"
    declare(hospital)
    post("a@example.org")
    keep_trying(2 * outbox.MOST_REFUSALS)
    assert set(Delivery.objects.filter(channel=EMAIL).values_list("state", "refusals")) == {
        ("waiting", 0)
    }

    mail_server.refusal = None
    keep_trying(1)

    assert [mail["To"] for mail in mail_server.messages] == [coordinator.email, "a@example.org"]


@pytest.mark.parametrize(
    ("answer", "addresses"),
    [("550 5.7.1 Not permitted", "a"), ("550 Relaying denied", "a"), ("550 No", "ab")],
)
def test_a_server_that_refuses_every_address_is_down_too(
    mail_server, keep_trying, answer, addresses
):
    async def refuse(*arguments):
        return answer

    mail_server.stop()
    mail_server.handle_RCPT = refuse
    mail_server.start()
    post(*(f"{name}@example.org" for name in addresses))

    keep_trying(outbox.MOST_REFUSALS + 1)

    assert set(Delivery.objects.values_list("state", flat=True)) == {"waiting"}


def test_a_server_that_refuses_all_mail_is_not_offered_the_whole_backlog(mail_server, keep_trying):
    mail_server.refusal = "554 Transaction failed"
    post(*(f"{n}@example.org" for n in range(40)))

    keep_trying(1)

    tried = Delivery.objects.filter(attempts=1).count()
    assert outbox.REFUSALS_IN_A_ROW <= tried < outbox.REFUSALS_IN_A_ROW + outbox.MAIL_SENDERS


def test_refusals_count_once_other_mail_is_taken(mail_server, keep_trying):
    mail_server.unknown |= {"a@example.org", "b@example.org"}
    post("a@example.org", "b@example.org", "c@example.org")

    keep_trying(outbox.MOST_REFUSALS + 1)

    assert [mail_to(f"{name}@example.org").state for name in "abc"] == ["failed", "failed", "sent"]


def test_tries_during_an_outage_are_not_refusals(mail_server, keep_trying):
    mail_server.stop()
    mail_server.unknown.add("a@example.org")
    post("a@example.org")
    keep_trying(outbox.MOST_REFUSALS)

    mail_server.start()
    keep_trying(1)

    assert (mail_to("a@example.org").state, mail_to("a@example.org").refusals) == ("waiting", 1)


def test_a_refused_critical_alert_is_tried_longest(hospital, coordinator, mail_server):
    declare(hospital)
    delivery, error = mail_to(coordinator.email), channels.UnknownRecipientError()

    def tried_for(priority):
        delivery.priority, delivery.attempts, delivery.refusals = priority, 1, 0
        total = timedelta()
        while not (setback := retries.decide_retry(delivery, error, timezone.now())).give_up:
            delivery.attempts, delivery.refusals = delivery.attempts + 1, delivery.refusals + 1
            total += setback.pause
        return total // timedelta(minutes=1)

    assert delivery.priority == Priority.CRITICAL
    assert [tried_for(priority) for priority in Priority] == [1477, 217, 37, 37]


def test_a_retry_by_the_administrator_starts_the_count_again(mail_server, keep_trying):
    mail_server.unknown.add("a@example.org")
    post("a@example.org")
    keep_trying(outbox.MOST_REFUSALS)

    retry(actor=Actor.operator(), which=Q(channel=EMAIL), now=timezone.now())
    keep_trying(1)

    assert (mail_to("a@example.org").state, mail_to("a@example.org").refusals) == ("waiting", 1)


def test_a_bug_in_one_message_is_logged_with_its_traceback_and_holds_up_no_other(
    mail_server, keep_trying, monkeypatch, caplog
):
    def text_of(delivery):
        return str(int(delivery.address[0]))

    monkeypatch.setattr(channels, "text_of", text_of)
    post("1@example.org", "!@example.org")

    keep_trying(1)

    assert [mail["To"] for mail in mail_server.messages] == ["1@example.org"]
    assert [record.levelno for record in caplog.records] == [logging.ERROR]
    assert "in text_of" in caplog.text
    keep_trying(outbox.MOST_REFUSALS)
    assert mail_to("!@example.org").state == "failed"


def test_mail_on_which_the_server_hangs_up_holds_up_no_other(
    hospital, coordinator, mail_server, keep_trying
):
    mail_server.hangs_up_on.add(coordinator.email)
    declare(hospital)
    post("a@example.org")

    keep_trying(1)

    assert [mail["To"] for mail in mail_server.messages] == ["a@example.org"]
    assert mail_to(coordinator.email).state == "waiting"


def test_a_server_that_closes_after_a_few_mails_gets_the_rest_at_once(mail_server, keep_trying):
    async def close_after_two(mail):
        mail_server.refusal = "421 Too many" if mail["To"] == "c@example.org" else None

    mail_server.before_taking = close_after_two
    post(*(f"{name}@example.org" for name in "abcde"))

    keep_trying(1)

    assert [mail["To"][0] for mail in mail_server.messages] == list("abde")
