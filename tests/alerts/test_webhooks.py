import re
import threading
from datetime import timedelta

import pytest
from django.utils import timezone
from standardwebhooks import WebhookVerificationError

from alerts import outbox, queries, tasks
from alerts.models import Delivery, Notice, Webhook
from alerts.webhooks import journal_consumer, pushes, services
from facilities import journal
from facilities.access import Actor
from facilities.models import JournalEntry
from surgeplan.services.activations import change_level
from tests.alerts.receiver import receiving
from tests.cast import api_as, at, at_once, change_facility, make_person, pages_as, report
from tests.facilities.test_changes import changes, note

PAGE = "/hospitals/0042/settings/webhooks/"


def add(person, place, url, kinds=("status", "worksheet", "surge")):
    actor, now = Actor(person, "page"), timezone.now()
    return services.add_webhook(actor=actor, place=place, name="CAD", url=url, kinds=kinds, now=now)


def work():
    """What the worker would do until nothing more is due."""
    while True:
        tasks.feed_webhooks()
        due = [each for each in outbox.channels_with_work(timezone.now()) if each != "email"]
        if not due:
            return
        for channel in due:
            outbox.deliver(channel, timezone.now)


def press(person, webhook, button, value=""):
    return pages_as(person).post(webhook.get_absolute_url(), {button: value}, follow=True).text


def secret_in(page):
    return re.search(r'value="(whsec_[^"]+)"', page)[1]


@pytest.fixture
def webhook(receiver, supervisor, hospital):
    return add(supervisor, hospital, receiver.url)


def test_a_manager_adds_one_and_it_gets_what_the_feed_gives_signed(receiver, supervisor, hospital):
    pages, api = pages_as(supervisor), api_as(supervisor)
    assert PAGE in pages.get("/hospitals/0042/settings/").text
    added = pages.post(PAGE, {"name": "CAD", "url": receiver.url, "kinds": ["worksheet"]})
    cursor = changes(api, after="now")["cursor"]
    report(hospital)
    work()

    secret = secret_in(added.text)
    [message] = receiver.verified(secret)
    assert (message["type"], message["data"]) == ("changes", changes(api, after=cursor)["results"])
    log = pages.get(Webhook.objects.get().get_absolute_url()).text
    assert "1 change: delivered" in log
    shown = log + pages.get(PAGE).text + str(list(JournalEntry.objects.values()))
    assert not any(hidden in shown for hidden in (secret, "hush", "Private words"))


def test_it_gets_only_its_place_and_kinds_and_no_drill(webhook, receiver, hospital, next_door):
    note(next_door)
    note(hospital, "census.reported")
    change_level(
        actor=Actor.operator(), facility=hospital, level=1, reason="x", drill=True, now=at("10:05")
    )
    note(hospital, summary="Wanted")
    work()
    assert receiver.summaries() == [["Wanted"]]


def test_a_regions_webhook_hears_of_hospitals_below(receiver, administrator, hospital, far_away):
    add(administrator, hospital.region.parent, receiver.url)
    note(far_away)
    note(hospital, summary="Below")
    work()
    assert receiver.summaries() == [["Below"]]


def test_a_regions_webhook_hears_that_a_hospital_left(receiver, coordinator, hospital, far_away):
    webhook = add(coordinator, hospital.region, receiver.url, kinds=["registry"])
    change_facility(hospital, region=far_away.region)
    work()
    [[told]] = [message["data"] for message in receiver.verified(webhook.secret)]
    assert (told["facility"], told["region"], told["data"]) == ("0042", "harbor", None)


def test_a_failure_is_tried_again_with_the_same_id_and_later_changes_wait_in_order(
    webhook, receiver, hospital, supervisor, administrator, clock
):
    receiver.status = 500
    for summary in "abc":
        note(hospital, summary=summary)
        work()
    clock(at("10:05:15"))
    work()
    clock(at("10:05:44"))
    work()
    assert receiver.summaries() == [["a"], ["a"]]
    assert Delivery.objects.filter(channel=webhook.channel).count() == 1
    assert queries.backlog(Actor(administrator, "page")) == []

    receiver.status = 200
    assert press(supervisor, webhook, "retry").count("500 Internal Server Error") == 2
    work()

    assert receiver.summaries() == [["a"], ["a"], ["a"], ["b", "c"]]
    ids = [headers["webhook-id"] for headers, _ in receiver.got]
    assert ids[0] == ids[1] == ids[2] != ids[3]
    assert Webhook.objects.get().failing_since is None


@pytest.mark.parametrize(("status", "days", "said"), [(410, 0, "410 Gone"), (404, 3, "3 days")])
def test_a_receiver_that_is_gone_pauses_it_and_resuming_loses_nothing(
    webhook, receiver, hospital, supervisor, clock, status, days, said
):
    receiver.status = status
    note(hospital, summary="a")
    work()
    clock(timezone.now() + timedelta(days=days))
    work()
    assert said in queries.inbox(supervisor).get().notice.body
    receiver.status, receiver.got = 200, []
    note(hospital, summary="b")
    clock(timezone.now() + timedelta(hours=1))
    work()
    assert receiver.got == []

    press(supervisor, webhook, "resume")
    work()

    assert receiver.summaries() == [["a"], ["b"]]


def test_pausing_holds_what_waits_and_removing_erases_it(webhook, receiver, hospital, supervisor):
    note(hospital)
    tasks.feed_webhooks()
    assert "held until you resume" in press(supervisor, webhook, "pause")
    assert "Resume it first" in press(supervisor, webhook, "test")
    work()
    assert "no webhooks yet" in press(supervisor, webhook, "remove")
    assert receiver.got == []
    assert not Notice.objects.filter(key__startswith="webhook").exists()


@pytest.mark.parametrize("already_stored", [False, True])
@pytest.mark.parametrize("how", ["role", "account"])
def test_it_stops_when_its_owner_loses_the_role(
    webhook, receiver, hospital, supervisor, how, already_stored
):
    successor = make_person("successor", "supervisor", hospital)
    note(hospital, summary="a")
    if already_stored:
        tasks.feed_webhooks()
    supervisor.is_active = how != "account"
    supervisor.save()
    if how == "role":
        supervisor.grants.update(role="reporter")
    outbox.deliver(webhook.channel, timezone.now)
    work()
    assert receiver.got == []
    assert journal_consumer.ROLE_LOST in queries.inbox(successor).get().notice.body

    press(successor, webhook, "resume")
    work()

    assert (receiver.summaries(), Webhook.objects.get().owner) == ([["a"]], successor)


def test_the_old_secret_works_for_a_day_after_it_is_replaced(webhook, receiver, supervisor, clock):
    new = secret_in(press(supervisor, webhook, "rotate", "0"))
    assert "replaced already" in press(supervisor, webhook, "rotate", "0")
    press(supervisor, webhook, "test")
    work()
    assert receiver.verified(new)[0]["type"] == receiver.verified(webhook.secret)[0]["type"]

    receiver.got.clear()
    clock(timezone.now() + timedelta(hours=24))
    press(supervisor, webhook, "test")
    work()

    assert receiver.verified(new)[0]["type"] == "test"
    with pytest.raises(WebhookVerificationError):
        receiver.verified(webhook.secret)


def test_a_failed_test_is_not_repeated_and_holds_nothing_up(
    webhook, receiver, hospital, supervisor, clock
):
    receiver.status = 401
    press(supervisor, webhook, "test")
    work()
    receiver.status = 200
    clock(at("11:00"))
    note(hospital, summary="a")
    work()
    assert receiver.summaries() == [[], ["a"]]


def test_a_files_rows_become_one_change_for_each_hospital(
    receiver, coordinator, region, hospital, next_door
):
    add(coordinator, region, receiver.url)
    row = {"actor": Actor.system(), "action": "worksheet.reported", "now": timezone.now()}
    note(hospital, "worksheet.reported", "Before", imported=False)
    journal.write(
        *(
            journal.build_entry(
                place=place, summary=f"{place.code} {n}", data={"imported": True}, **row
            )
            for n in range(500)
            for place in (hospital, next_door)
        )
    )
    note(hospital, summary="After")
    work()
    assert receiver.summaries() == [["Before", "0042 499", "0043 499", "After"]]


def test_a_backlog_goes_in_batches_and_the_log_keeps_the_newest(
    webhook, receiver, hospital, monkeypatch
):
    monkeypatch.setattr(journal_consumer, "CHANGES_A_MESSAGE", 2)
    monkeypatch.setattr(pushes, "KEPT", 1)
    for summary in "abcde":
        note(hospital, summary=summary)
    work()
    assert receiver.summaries() == [["a", "b"], ["c", "d"], ["e"]]
    assert Notice.objects.filter(key__startswith="webhook").count() == 2


def test_a_wrong_address_or_one_too_many_is_refused(webhook, receiver, supervisor, monkeypatch):
    def answer(url, kinds=("status",)):
        return pages_as(supervisor).post(PAGE, {"name": "Two", "url": url, "kinds": kinds}).text

    monkeypatch.setattr(services, "MOST_AT_A_PLACE", 1)
    assert "not public" in answer("https://127.0.0.2/")
    assert "already has" in answer(receiver.url)
    assert "Choose at least one" in answer(f"{receiver.url}2", [])
    assert "Remove one first" in answer(f"{receiver.url}2")
    assert Webhook.objects.count() == 1


def test_only_a_manager_of_the_place_reaches_it(webhook, nurse, neighbor, coordinator):
    url = webhook.get_absolute_url()
    assert [pages_as(p).post(url, {"remove": ""}).status_code for p in (nurse, neighbor)] == [
        404
    ] * 2
    assert pages_as(nurse).get(PAGE).status_code == 403
    assert pages_as(coordinator).get(url).status_code == 200


@pytest.mark.django_db(transaction=True)
def test_followers_at_once_store_a_change_once(webhook, hospital):
    note(hospital)
    at_once(*[tasks.feed_webhooks.run] * 4)
    assert webhook.pushes.count() == 1


@pytest.mark.django_db(transaction=True)
def test_receivers_that_hang_delay_no_other(webhook, receiver, supervisor, hospital):
    with receiving() as stuck:
        stuck.behave = lambda stream: stuck.released.wait()
        hanging = [add(supervisor, hospital, f"{stuck.url}{number}") for number in range(6)]
        note(hospital)
        tasks.feed_webhooks()
        for each in hanging:
            tasks.deliver(each.channel)
            stuck.arrivals.get(timeout=60)
        tasks.deliver(webhook.channel)
        receiver.arrivals.get(timeout=60)
        assert not any(each.pushes.get().attempts.exists() for each in hanging)
    for lane in threading.enumerate():
        if lane.name.startswith("deliver-"):
            lane.join()
    assert webhook.pushes.get().delivery.state == "sent"
