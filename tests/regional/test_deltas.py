"""A board's refresh carries only what changed, and always adds up to the whole board."""

import gzip
import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from alerts.models import Acknowledgment
from alerts.services.deliveries import acknowledge
from alerts.services.sending import Message, send
from edimpact.services.disasters import declare_disaster
from incidents.polls.services import close_poll, create_poll
from regional.board import etags
from regional.displays.services import add_display
from statewide.services import report_status
from surge.drafting import WorksheetEntry
from surge.services import record_worksheets
from tests.bscet.example import load_example
from tests.cast import (
    OVERRUN,
    QUIET,
    STRAINED,
    at,
    make_facility,
    make_person,
    pages_as,
    report,
)
from tests.hospital.story import ACTOR, Story
from tests.live_client import LiveClient
from tests.reading import text_of

BOARD = "/regions/harbor/"
VIEWS = "", "ems/", "beds/", "wall/"


class OpenPage(LiveClient):
    def __init__(self, client, address):
        super().__init__()
        self.client, self.address = client, address
        self.take(client.get(address))

    def ask(self, **headers):
        return self.client.get(self.address, headers=self.headers() | headers)

    def take(self, answer):
        self.receive(answer.status_code, answer.headers, answer.text)
        return answer

    def refresh(self):
        return self.take(self.ask())

    @property
    def figures(self):
        """The part without its time of day, which the browser moves on."""
        return re.sub(r"<time [^>]*data-as-of.*?</time>", "", self.html)


@pytest.mark.parametrize("seed", [1, 2])
def test_deltas_add_up_to_a_new_page_through_a_random_story(state, region, hospital, clock, seed):
    west = make_facility("7", "West", state, time_zone="America/Denver")
    load_example(hospital)
    story = Story(seed, [hospital, west], [state, region], timezone.now())
    client, outcomes = pages_as(make_person("chief", "coordinator", state)), set()
    viewer = state.grants.get().person
    pages = [OpenPage(client, f"/regions/empire/{view}") for view in (*VIEWS, "?show=overdue")]
    for number in range(30):
        for _ in range(story.pick(0, 0, 1, 1, 4)):
            story.step()
        story.now += timedelta(seconds=story.pick(0, 4, 61, 200))
        clock(story.now)
        client.force_login(viewer)
        for page in pages:
            if story.pick(False, False, False, True):
                page.ask()  # and the answer is lost
                continue
            answer = page.refresh()
            outcomes.add("delta" if "<!--=" in answer.text else answer.status_code)
            assert page.figures == OpenPage(client, page.address).figures, (number, page.address)
    assert {"delta", 304} <= outcomes


def test_a_refresh_after_one_report_among_200_is_under_5_kb(region, dispatcher):
    hospitals = [make_facility(f"{n:04}", f"General Hospital {n}", region) for n in range(200)]
    entries = [
        WorksheetEntry(
            each, "am", (QUIET, STRAINED)[n % 2]._replace(ed_occupied=n % 37), at("10:05").date()
        )
        for n, each in enumerate(hospitals)
    ]
    record_worksheets(actor=ACTOR, entries=entries, now=timezone.now())
    page = OpenPage(pages_as(dispatcher), BOARD)
    page.refresh()
    report(hospitals[150], OVERRUN)

    answer = page.ask(**{"Accept-Encoding": "gzip"})

    body = gzip.decompress(answer.content).decode()
    assert re.findall(r"General Hospital \d+", body) == ["General Hospital 150"]
    assert len(body.encode()) < 5000
    a_browsers_own = 700  # its request line, cookies, user agent and the like
    asked = a_browsers_own + sum(len(f"{k}: {v}\r\n") for k, v in page.headers().items())
    assert asked + len(answer.serialize()) < 5000


@pytest.mark.parametrize("view", VIEWS)
def test_a_minute_that_passes_renders_no_board(view, hospital, dispatcher, clock):
    load_example(hospital)
    report(hospital)
    page = OpenPage(pages_as(dispatcher), BOARD + view)
    page.refresh()
    before = page.html
    clock(at("10:08"))
    answer = page.refresh()
    assert not any(each.name.startswith("regional/") for each in answer.templates)
    assert page.html == before
    assert int(answer["Server-Time"]) == at("10:08").timestamp() * 1000
    assert page.refresh().status_code == 304


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("held", [{}, {"Live-Fragments": "junk!", "Live-Notices": "x ²"}])
def test_a_page_that_names_no_fragments_gets_all_of_them(view, held, hospital, dispatcher):
    load_example(hospital)
    answer = pages_as(dispatcher).get(BOARD + view, headers={"HX-Request": "true", **held})
    assert "Mercy General" in text_of(answer)
    assert "<!--=" not in answer.text


def test_without_javascript_each_time_has_its_date_in_the_hospitals_zone(state, region, dispatcher):
    west = make_facility("7", "West", region, time_zone="America/Denver")
    report_status(actor=ACTOR, facility=west, values={"diversion": "full"}, now=timezone.now())
    page = pages_as(dispatcher).get(BOARD + "ems/")
    times = re.findall(r"<time [^>]*>(.*?)</time>", page.text)
    assert times == ["10:05 EST", "Jan 12, 2027, 10:05 MST", "Jan 12, 2027, 08:05 MST"]


def test_a_name_cannot_pass_for_a_marker(region, dispatcher):
    make_facility("1", "A<!--#--><!--=0+1--><!--rows--><!--boundary-->Z", region)
    page = OpenPage(pages_as(dispatcher), BOARD)
    assert "A&lt;!--#--&gt;&lt;!--=0+1--&gt;&lt;!--rows--&gt;&lt;!--boundary--&gt;Z" in page.html


def test_a_wall_display_on_its_own_link_gets_deltas(region, hospital, next_door):
    link = add_display(actor=ACTOR, place=region, name="Lobby", now=timezone.now())
    page = OpenPage(Client(), link)
    report(hospital, OVERRUN)
    answer = page.refresh()
    assert ("Mercy General" in answer.text, "St. Anne" in answer.text) == (True, False)
    assert "inbox" not in answer.text


def test_the_readers_notices_cost_one_query_until_they_change(hospital, next_door, dispatcher):
    page = OpenPage(pages_as(dispatcher), BOARD)
    assert "#inbox-link" in page.refresh().text
    report(hospital)
    with CaptureQueriesContext(connection) as made:
        assert "#inbox-link" not in page.refresh().text
    assert sum("alerts_" in each["sql"] or "poll" in each["sql"] for each in made) == 1

    declare_disaster(actor=ACTOR, facility=next_door, cause="Flood", now=timezone.now())
    assert "Read and acknowledge" in page.refresh().text


def test_a_poll_reaches_an_open_board_with_its_next_change(region, hospital, next_door, nurse):
    page = OpenPage(pages_as(nurse), BOARD)
    page.refresh()
    now, cots = timezone.now(), [{"label": "Spare cots", "type": "number"}]
    create_poll(
        actor=ACTOR, region=region, kind="custom", questions=cots, due_at=at("11:00"), now=now
    )
    report(next_door)
    assert "Answer the poll" in page.refresh().text


def test_an_acknowledged_alert_leaves_an_open_board_at_once(hospital, dispatcher):
    page = OpenPage(pages_as(dispatcher), BOARD)
    declare_disaster(actor=ACTOR, facility=hospital, cause="Flood", now=timezone.now())
    assert "Read and acknowledge" in page.refresh().text
    acknowledge(awaited=Acknowledgment.objects.get(person=dispatcher), now=timezone.now())
    page.refresh()
    assert "#awaited" in page.rest
    assert "Read and acknowledge" not in page.rest


def test_a_closed_poll_leaves_an_open_board_at_once(region, hospital, nurse):
    now, cots = timezone.now(), [{"label": "Spare cots", "type": "number"}]
    poll = create_poll(
        actor=ACTOR, region=region, kind="custom", questions=cots, due_at=at("11:00"), now=now
    )
    page = OpenPage(pages_as(nurse), BOARD)
    assert "Answer the poll" in page.refresh().text
    close_poll(actor=ACTOR, poll=poll, now=now)
    page.refresh()
    assert "#awaited" in page.rest
    assert "Answer the poll" not in page.rest


def test_an_upgrade_ends_a_boards_etag(hospital, dispatcher, monkeypatch):
    page = OpenPage(pages_as(dispatcher), BOARD)
    assert [page.refresh().status_code for _ in range(2)] == [200, 304]
    monkeypatch.setattr(etags, "CODE_VERSION", "newer")
    assert page.refresh().status_code == 200


def test_a_message_shows_on_a_quiet_board_within_a_minute(hospital, dispatcher, clock):
    page = OpenPage(pages_as(dispatcher), BOARD)
    page.refresh()
    send(messages=[Message("test:1", "Test", "A test", people=[dispatcher])], now=timezone.now())
    assert page.refresh().status_code == 304
    clock(at("10:06"))
    assert "1 unread" in text_of(page.refresh())
    assert "Mercy General" in page.html
