from datetime import timedelta

import pytest
from django.core.mail import send_mail
from django.db import transaction
from django.utils import timezone

from alerts import channels, leases, outbox, tasks
from alerts.models import EMAIL, Delivery, Notice
from alerts.queries import inbox, unread_count
from alerts.services import Message, send
from alerts.services.deliveries import mark_read
from tests.cast import at, at_once

pytestmark = pytest.mark.usefixtures("db", "clock")


def post(key="drill", subject="A drill", body="Only a drill.", **rest):
    send(messages=[Message(key, subject, body, **rest)], now=timezone.now())


def emails():
    return Delivery.objects.filter(channel=EMAIL).order_by("id")


def recipients(mail_server):
    return [message["To"] for message in mail_server.messages]


def test_a_message_reaches_the_inbox_and_the_mail_server_once(nurse, mail_server, keep_trying):
    post(people=[nurse, nurse], emails=["Nurse@example.org"], link="/go/", link_text="Open it")

    keep_trying(2)

    [mail] = mail_server.messages
    assert (mail["To"], mail["Subject"]) == ("nurse@example.org", "A drill")
    assert mail.get_content().splitlines() == [
        *["Only a drill.", ""],
        *["Open it:", "http://testserver/go/"],
    ]
    assert [delivery.notice.subject for delivery in inbox(nurse)] == ["A drill"]
    assert (emails().get().state, emails().get().sent_at) == ("sent", at("10:10"))


def test_a_key_that_is_in_use_adds_nothing(nurse, supervisor):
    post(people=[nurse])
    post(subject="Another", people=[nurse, supervisor])

    assert (Notice.objects.get().subject, Delivery.objects.get().person) == ("A drill", nurse)


def test_a_message_is_undone_with_its_transaction(nurse):
    with transaction.atomic():
        post(people=[nurse])
        transaction.set_rollback(True)

    assert not Notice.objects.exists()


def test_with_mail_off_the_inbox_still_works(nurse):
    post(people=[nurse])

    assert (unread_count(nurse), emails().count()) == (1, 0)


def test_people_mark_only_their_own_messages_read(nurse, supervisor):
    post(people=[nurse, supervisor])

    mark_read(person=nurse, delivery_ids=[d.pk for d in Delivery.objects.all()], now=at("10:06"))

    assert (unread_count(nurse), unread_count(supervisor)) == (0, 1)


def test_mail_waits_for_a_server_that_is_down(mail_server, keep_trying):
    mail_server.stop()
    post(emails=["a@example.org", "b@example.org"])
    keep_trying(3 * outbox.MOST_REFUSALS)
    assert {d.state for d in emails()} == {"waiting"}
    assert emails().first().last_error.startswith("ConnectionRefusedError")

    mail_server.start()
    keep_trying(2)

    assert sorted(recipients(mail_server)) == ["a@example.org", "b@example.org"]
    assert {(d.state, d.last_error) for d in emails()} == {("sent", "")}


def test_a_failed_message_waits_longer_each_time(mail_server):
    mail_server.stop()
    post(emails=["a@example.org"])

    tasks.deliver(EMAIL)
    tasks.deliver(EMAIL)

    assert emails().get().attempts == 1
    assert outbox.channels_with_work(at("10:05:14")) == []
    assert outbox.channels_with_work(at("10:05:15")) == [EMAIL]
    assert [outbox.retry_delay(n).seconds for n in (1, 2, 3, 6, 9999)] == [15, 30, 60, 300, 300]


def test_a_refused_address_holds_up_no_other_and_is_given_up(mail_server, keep_trying):
    mail_server.unknown.add("gone@example.org")
    post(emails=["gone@example.org", "here@example.org"])

    keep_trying(1)
    assert recipients(mail_server) == ["here@example.org"]

    keep_trying(outbox.MOST_REFUSALS + 1)
    refused = emails().first()
    assert (refused.state, refused.attempts) == ("failed", outbox.MOST_REFUSALS)
    assert "No such mailbox" in refused.last_error


@pytest.mark.parametrize("step", ["handle_RCPT", "handle_DATA"])
def test_try_later_after_a_long_outage_is_not_a_refusal(mail_server, keep_trying, step):
    async def greylist(*arguments):
        return "450 Try again later"

    mail_server.stop()
    post(emails=["a@example.org"])
    keep_trying(outbox.MOST_REFUSALS)
    setattr(mail_server, step, greylist)
    mail_server.start()
    keep_trying(1)
    assert "Try again later" in emails().get().last_error

    delattr(mail_server, step)
    keep_trying(1)

    assert recipients(mail_server) == ["a@example.org"]


def test_a_crash_after_sending_repeats_the_message_when_its_lease_ends(
    mail_server, clock, monkeypatch
):
    post(emails=["a@example.org"])
    with monkeypatch.context() as crash, pytest.raises(ZeroDivisionError):
        crash.setattr(outbox, "_mark_sent", lambda *arguments: 1 / 0)
        tasks.deliver(EMAIL)

    clock(at("10:05") + outbox.LEASE - timedelta(seconds=1))
    tasks.deliver(EMAIL)
    assert len(mail_server.messages) == 1

    clock(at("10:05") + outbox.LEASE)
    tasks.deliver(EMAIL)
    first, repeat = mail_server.messages
    assert first["Message-ID"] == repeat["Message-ID"]
    assert emails().get().state == "sent"


def test_a_sender_that_outlives_its_lease_cannot_undo_its_successor(
    mail_server, keep_trying, monkeypatch
):
    def hang(delivery):
        monkeypatch.setattr(channels, "text_of", text_of)
        monkeypatch.setattr(leases, "LONGEST_SEND_SECONDS", 0)
        keep_trying(1)
        raise TimeoutError

    text_of = channels.text_of
    monkeypatch.setattr(channels, "text_of", hang)
    post(emails=["a@example.org"])

    keep_trying(2)

    assert (emails().get().state, len(mail_server.messages)) == ("sent", 1)


@pytest.mark.django_db(transaction=True)
def test_senders_at_once_send_each_message_once(mail_server):
    addresses = [f"{letter}@example.org" for letter in "abcdefgh"]
    post(emails=addresses)

    at_once(*[lambda: tasks.deliver(EMAIL)] * 3)

    assert recipients(mail_server) == addresses


@pytest.mark.parametrize("name", ["Mercy", "Hôpital Sainte-Thérèse de l’Enfant " * 4 + "Nord"])
def test_a_line_break_in_a_name_adds_no_header(mail_server, name):
    post(subject=f"{name}\r\nBcc: b@example.org", emails=["a@example.org"])

    tasks.deliver(EMAIL)

    [mail] = mail_server.messages
    assert (mail["Subject"].strip(), mail["Bcc"]) == (f"{name} Bcc: b@example.org", None)


def test_a_line_break_in_an_address_is_refused_alone(mail_server):
    post(emails=["a@example.org\nBcc: b@example.org", "c@example.org"])

    tasks.deliver(EMAIL)

    assert recipients(mail_server) == ["c@example.org"]


def test_a_password_link_is_erased_once_it_is_sent(mail_server):
    send_mail("Your account", "the-link", None, ["a@example.org"])

    tasks.deliver(EMAIL)

    assert "the-link" in mail_server.messages[0].get_content()
    assert Notice.objects.get().body == ""


def test_a_password_link_is_erased_when_it_is_given_up(mail_server, keep_trying):
    mail_server.unknown.add("a@example.org")
    send_mail("Your account", "the-link", None, ["a@example.org"])

    keep_trying(outbox.MOST_REFUSALS)

    assert Notice.objects.get().body == ""


def test_a_password_link_is_not_kept_when_mail_is_off():
    send_mail("Your account", "the-link", None, ["a@example.org"])

    assert not Notice.objects.exists()


def test_a_secret_reaches_every_address_and_no_inbox(nurse, mail_server):
    post(body="the-link", people=[nurse], emails=["a@example.org"], secret=True)

    tasks.deliver(EMAIL)

    assert [mail.get_content().strip() for mail in mail_server.messages] == ["the-link"] * 2
    assert (Notice.objects.get().body, unread_count(nurse)) == ("", 0)


def test_a_critical_alert_goes_ahead_of_a_backlog(mail_server, hospital, nurse):
    post(emails=["a@example.org", "b@example.org"])
    post(key="disaster", people=[nurse], critical_at=hospital)

    tasks.deliver(EMAIL)

    assert recipients(mail_server) == [nurse.email, "a@example.org", "b@example.org"]
