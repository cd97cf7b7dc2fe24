"""The alert pages' forms and buttons: asking before a loss, repeats, and pages left open."""

import re
from urllib.parse import urlencode

import pytest
from django.utils import timezone

from alerts.audience import effective_preference
from alerts.models import Agency, AppriseAddress, Notice, Webhook
from alerts.webhooks import journal_consumer
from facilities.access import Actor
from facilities.models.faults import Fault
from facilities.services.people import set_active
from tests.alerts.telling import give_pager, list_agency
from tests.alerts.test_webhooks import PAGE, add, secret_in, work
from tests.cast import pages_as, report
from tests.reading import fields_of, submit, text_of

FOLLOW = "/hospitals/0042/follow/"


def key_on(page):
    return re.findall(r'name="showing" value="([^"]+)"', page.text)[-1]


@pytest.mark.parametrize(
    ("listing", "kept", "loss"),
    [
        ("/regions/harbor/settings/agencies/", Agency.objects.filter(active=True), "no longer"),
        ("/outbox/addresses/", AppriseAddress.objects.all(), "will get no more messages"),
        ("/webhooks/{}/", Webhook.objects.all(), "secret and log will be erased"),
    ],
    ids=["agency", "address", "webhook"],
)
def test_removing_asks_first_and_a_repeat_is_no_error(hospital, administrator, listing, kept, loss):
    give_pager(list_agency(hospital.region), "json://127.0.0.1:1")
    webhook, pages = add(administrator, hospital, "https://cad.invalid/"), pages_as(administrator)
    [link] = re.findall(r'href="([^"]+/remove/)"', pages.get(listing.format(webhook.pk)).text)

    question = pages.get(link)
    assert (loss in text_of(question), kept.count()) == (True, 1)

    sent = urlencode(fields_of(question)), "application/x-www-form-urlencoded"
    answers = [pages.post(link, *sent, follow=True) for _ in range(2)]
    assert ["Removed" in text_of(answer) for answer in answers] == [True, True]
    assert kept.count() == 0


def test_a_new_webhooks_secret_is_shown_once_and_a_reload_adds_no_other(hospital, supervisor):
    pages = pages_as(supervisor)
    sent = fields_of(pages.get(PAGE)) | {"name": "CAD", "url": "https://cad.invalid/"}

    first, again = pages.post(PAGE, sent), pages.post(PAGE, sent, follow=True)

    assert secret_in(first.text) == Webhook.objects.get().secret
    assert "whsec_" not in again.text
    assert "shown only once" in text_of(again)


def test_a_replaced_secret_is_shown_once_and_a_reload_keeps_it(hospital, supervisor):
    pages = pages_as(supervisor)
    url = add(supervisor, hospital, "https://cad.invalid/").get_absolute_url()
    sent = {"showing": key_on(pages.get(url)), "rotate": "0"}

    first, again = pages.post(url, sent), pages.post(url, sent, follow=True)

    assert secret_in(first.text) == Webhook.objects.get(rotations=1).secret
    assert "whsec_" not in again.text


def test_a_test_that_is_sent_twice_goes_once(nurse):
    pages = pages_as(nurse)
    sent = {"showing": key_on(pages.get("/alerts/")), "channel": "inbox"}

    for _ in range(2):
        pages.post("/alerts/test/", sent)

    assert Notice.objects.count() == 1


def test_no_test_is_said_to_be_on_its_way_to_someone_deactivated(administrator, nurse):
    pager = give_pager(nurse, "json://127.0.0.1:1")
    set_active(actor=Actor.operator(), person=nurse, active=False, now=timezone.now())

    page = pages_as(administrator).post(f"/outbox/addresses/{pager.pk}/", follow=True)

    assert "is no longer active, and gets no messages" in text_of(page)


def test_a_choice_made_in_another_tab_survives_a_page_left_open(hospital, nurse):
    pages = pages_as(nurse)
    left_open = fields_of(pages.get(FOLLOW))
    submit(pages, FOLLOW, diversion=1, email=None)

    pages.post(FOLLOW, left_open | {"overdue": 1})

    wish = effective_preference(Actor(nurse, "page"), hospital)
    assert (wish.levels["diversion"], wish.levels["overdue"], wish.muted) == (1, 1, ["email"])


def test_a_webhook_that_cannot_be_fed_holds_up_no_other(
    hospital, supervisor, receiver, monkeypatch
):
    def wanted(webhook, *arguments):
        return 1 / 0 if webhook == broken else sound(webhook, *arguments)

    broken, sound = add(supervisor, hospital, f"{receiver.url}-broken"), journal_consumer._wanted
    add(supervisor, hospital, receiver.url)
    report(hospital)

    with monkeypatch.context() as patch:
        patch.setattr(journal_consumer, "_wanted", wanted)
        work()
    assert (len(receiver.got), Fault.objects.get().subject_id) == (1, broken.pk)

    work()
    assert (len(receiver.got), Fault.objects.count()) == (2, 0)
