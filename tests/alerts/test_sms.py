"""Text messages, through an SMS gateway on loopback."""

import re
from datetime import timedelta

import pytest
from apprise import URLBase
from apprise.plugins.smseagle import NotifySMSEagle
from django.test import Client
from django.utils import timezone

from alerts import apprise_client, outbox
from alerts.forms import AddressForm
from alerts.models import Acknowledgment, Delivery
from alerts.services import Message, send
from alerts.services.deliveries import acknowledge
from alerts.sms import text_message
from facilities.access import Actor
from surge.reminders import send_due_reminders
from surgeplan.services.requests import request_resource
from tests.alerts.telling import declare, give_pager, list_agency, set_status
from tests.cast import at, change_facility
from tests.mail_server import free_port

FIRST, SECOND = "12125550101", "12125550102"
SITE = "https://surge.example.org"
TWILIO = f"twilio://AC{'0' * 32}:token@12125550100/{FIRST}"


@pytest.fixture(autouse=True)
def _deployed(settings, monkeypatch):
    settings.SURGEBOARD_URL = SITE
    monkeypatch.setattr(NotifySMSEagle, "request_rate_per_sec", 0)


def texts(service, number=FIRST):
    sent = [each["params"] for each in service.taken.queue]
    return [each["message"] for each in sent if number in each["to"]]


@pytest.fixture
def two_numbers(hospital, pager_service):
    """An agency's address, whose second number is refused."""
    pager_service.refuses = SECOND
    return give_pager(list_agency(hospital.region), pager_service.gateway(FIRST, SECOND))


def test_a_disaster_text_says_what_and_where_and_its_link_acknowledges(
    hospital, two_numbers, pager_service, keep_trying
):
    declare(hospital)
    keep_trying(1, two_numbers.channel)

    [text] = texts(pager_service)
    words, link = text.split(f" {SITE}")
    assert words == "CRITICAL. Mercy General: internal disaster, take no 9-1-1 patients there"
    assert len(text) <= 160
    assert Client().post(link[:-2] + "/").status_code == 404
    assert Client().post(link).status_code == 302
    assert Acknowledgment.objects.get().at == timezone.now()


def test_a_long_name_gives_way_to_the_news_and_costs_no_second_sms(
    hospital, two_numbers, pager_service, keep_trying
):
    change_facility(hospital, name="Hôpital Sainte-Thérèse de l’Enfant " * 3 + "Nord")
    declare(hospital)
    keep_trying(1, two_numbers.channel)

    [text] = texts(pager_service)
    assert text.startswith("CRITICAL. Hopital Sainte-Therese de..")
    assert "de l'Enfant Nord: internal disaster, take no 9-1-1 patients there https://" in text
    assert text.isascii()
    assert len(text) <= 160


def test_a_request_for_a_resource_costs_no_second_sms(hospital, coordinator):
    need = {"facility": hospital, "what": "Cots", "quantity": 9, "needed_by": at("14:00")}
    request_resource(actor=Actor.operator(), now=timezone.now(), **need)

    text = text_message(Delivery.objects.get(), 160)

    assert text == f"Mercy General needs 9 x Cots {SITE}/regions/harbor/surge/"


def test_a_late_text_says_when_it_was_true(hospital, nurse, pager_service, clock):
    pager = give_pager(nurse, pager_service.gateway(FIRST))
    set_status(hospital, security="lockdown")

    clock(at("09:00", "2027-01-15"))
    outbox.deliver(pager.channel, timezone.now)

    assert texts(pager_service) == [
        "As of Jan 12 10:05 EST: Mercy General: the security status is lockdown "
        f"{SITE}/hospitals/0042/"
    ]


def test_a_reminder_is_one_text_with_its_link(hospital, nurse, pager_service, keep_trying):
    pager = give_pager(nurse, pager_service.gateway(FIRST))
    send_due_reminders(now=timezone.now())
    keep_trying(1, pager.channel)

    [text] = texts(pager_service)
    assert text.startswith(f"Mercy General: the 10:00 EST worksheet is due {SITE}/hospitals/")


def test_a_chat_message_has_its_headline_once(hospital, pager_service, keep_trying):
    pager = give_pager(list_agency(hospital.region), pager_service.url())
    declare(hospital)
    keep_trying(1, pager.channel)

    [message] = pager_service.taken.queue
    assert message["message"].startswith("Cause: Burst main")


def test_one_refused_number_is_tried_alone_and_with_growing_pauses(
    hospital, two_numbers, pager_service, keep_trying
):
    declare(hospital)

    keep_trying(20, two_numbers.channel, every=timedelta(seconds=15))
    delivery = Delivery.objects.get()
    assert (delivery.attempts, len(texts(pager_service))) == (5, 1)
    assert delivery.progress == "Chat, SMS or pager sent to only some of its recipients"

    pager_service.refuses = None
    keep_trying(1, two_numbers.channel)
    assert (len(texts(pager_service)), len(texts(pager_service, SECOND))) == (1, 1)
    assert Delivery.objects.get().state == "sent"


def test_a_number_that_is_always_refused_is_given_up(nurse, pager_service, keep_trying):
    pager_service.refuses = SECOND
    pager = give_pager(nurse, pager_service.gateway(FIRST, SECOND))
    send(messages=[Message("news", "News", "News.", people=[nurse])], now=timezone.now())

    keep_trying(outbox.MOST_REFUSALS + 1, pager.channel)

    assert Delivery.objects.get(channel=pager.channel).state == "failed"
    assert len(texts(pager_service)) == 1


def test_acknowledging_stops_the_tries(hospital, two_numbers, keep_trying):
    declare(hospital)
    keep_trying(1, two_numbers.channel)

    acknowledge(awaited=Acknowledgment.objects.get(), now=timezone.now())
    keep_trying(3, two_numbers.channel)

    assert list(Delivery.objects.values_list("state", "attempts")) == [("dropped", 1)]


def test_acknowledging_during_a_try_stops_the_next(hospital, two_numbers, keep_trying):
    declare(hospital)
    Delivery.objects.update(leased_until=timezone.now() + outbox.LEASE)

    acknowledge(awaited=Acknowledgment.objects.get(), now=timezone.now())
    keep_trying(1, two_numbers.channel)

    assert Delivery.objects.get().state == "dropped"


def test_a_receiver_that_never_answers_in_time_gets_only_a_few_repeats(
    hospital, pager_service, keep_trying
):
    url = pager_service.url("hang").replace("rto=600", "rto=0.05")
    pager = give_pager(list_agency(hospital.region), url)
    declare(hospital)

    keep_trying(12, pager.channel)

    delivery = Delivery.objects.get()
    assert (delivery.state, delivery.attempts) == ("failed", 8)
    assert "The message may have gone" in delivery.last_error


def test_a_slow_receiver_is_waited_for_unless_its_address_says_otherwise():
    def waits(options):
        return apprise_client._load(f"json://127.0.0.1:1/{options}")[0].socket_read_timeout

    assert [waits(""), waits("?rto=4")] == [15, URLBase.socket_read_timeout]


def test_an_address_that_is_down_is_tried_for_days_and_then_given_up(hospital, keep_trying):
    pager = give_pager(list_agency(hospital.region), f"json://127.0.0.1:{free_port()}/")
    declare(hospital)

    keep_trying(3, pager.channel, every=timedelta(days=1))
    assert list(Delivery.objects.values_list("state", "refusals")) == [("waiting", 0)]

    keep_trying(1, pager.channel, every=timedelta(days=1))
    assert Delivery.objects.get().state == "failed"


def test_every_piece_of_a_split_message_is_sent(pager_service):
    url = pager_service.gateway(FIRST) + "?overflow=split"

    assert apprise_client.notify(url, title="", body="word " * 400, critical=False)
    assert "".join(texts(pager_service)).count("word") == 400


def test_a_bug_in_a_plugin_is_logged_with_its_traceback_and_no_credential(
    pager_service, monkeypatch, caplog
):
    def broken_send(self, **arguments):
        raise KeyError(self.token)

    monkeypatch.setattr(NotifySMSEagle, "send", broken_send)

    assert not apprise_client.notify(
        pager_service.gateway(FIRST), title="", body="News", critical=False
    )
    [bug] = [record for record in caplog.records if record.name == apprise_client.__name__]
    assert "KeyError" in str(bug.exc_info[1])
    assert "in broken_send" in caplog.text
    assert "s3cret" not in caplog.text


def test_each_example_on_the_form_is_an_address_that_apprise_reads():
    whole = {
        "workflows": "workflows://teams.invalid:443/0123abcd/signature",
        "slack": "slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ",
        "twilio": TWILIO,
    }
    examples = re.findall(r"(\w+)://…", AddressForm.base_fields["url"].help_text)

    assert [apprise_client.service_of(whole[scheme]) for scheme in examples] == [
        "Power Automate / Workflows (for MSTeams)",
        "Slack",
        "Twilio",
    ]
    assert [apprise_client.text_length(url) for url in whole.values()] == [None, None, 160]
