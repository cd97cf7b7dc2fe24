import re

from django.urls import reverse
from django.utils import timezone

from alerts.models import EMAIL, Notice
from alerts.tasks import deliver
from facilities.access import Actor
from facilities.models import JournalEntry
from surgeplan.services.activations import tick
from surgeplan.services.requests import answer_request, request_level, request_resource
from tests.alerts.telling import list_agency, set_status
from tests.bscet.example import load_example
from tests.cast import api_as, at, make_person, pages_as, report
from tests.reading import submit, text_of
from tests.surgeplan.activating import API, post_level, set_level, status, sweep, url


def rehearse(hospital, by):
    """Everything that a drill can do, short of standing down."""
    acting = {"actor": Actor(by, "page"), "now": timezone.now()}
    asking = {"facility": hospital, "drill": True, **acting}
    drill = set_level(hospital, 2, by=by, drill=True)
    tick(activation=drill, step="call-0", done=True, **acting)
    cots = request_resource(what="Cots", quantity=9, needed_by=at("15:00"), **asking)
    level = request_level(level=3, reason="More are coming", **asking)
    answer_request(actor=Actor.operator(), asked=cots, outcome="filled", now=timezone.now())
    answer_request(actor=Actor.operator(), asked=level, outcome="declined", now=timezone.now())
    set_level(hospital, 4, drill=True)
    sweep()
    return drill


def test_a_drill_changes_no_status_feed_or_statistic(hospital, supervisor, coordinator):
    report(hospital)
    set_status(hospital, diversion="open", clinical="normal")
    api, pages = api_as(coordinator), pages_as(coordinator)
    region = "/api/v1/regions/harbor/"
    feeds = [API + "status/", API + "activations/", region + "status/", region + "rollups/"]
    before, entries = [api.get(feed).json() for feed in feeds], JournalEntry.objects.latest("id")

    drill = rehearse(hospital, supervisor)

    assert pages.post(url("likely_status", drill.pk), {"level": 4}).status_code == 400
    assert [api.get(feed).json() for feed in feeds] == before
    for board in ("board", "dispatch", "wall"):
        assert "Level IV" not in text_of(pages.get(reverse(board, args=["harbor"])))
    written = JournalEntry.objects.filter(pk__gt=entries.pk)
    assert {(e.action[:6], e.summary[:6]) for e in written} == {("drill.", "DRILL:")}
    listed = api.get(API + "activations/?drill=true").json()["results"]
    assert [(each["level"], each["drill"]) for each in listed] == [(4, True), (2, True)]


def test_a_drill_and_an_incident_run_side_by_side(hospital, supervisor):
    drill, api = set_level(hospital, 4, drill=True), api_as(supervisor)

    assert post_level(api, 1).status_code == 201
    drill.refresh_from_db()
    assert drill.level == 4
    set_level(hospital, 0, drill=True)

    assert status(api)["surge_level"] == 1
    told = Notice.objects.filter(subject__contains="surge plan").order_by("id")
    assert [notice.body.splitlines()[1] for notice in told] == [
        "This is a drill.",
        "This is not a drill.",
        "This is a drill. The real Level I is still active.",
    ]
    real = pages_as(supervisor).get(hospital.activations.get(drill=False).get_absolute_url())
    assert "DRILL:" not in re.search("<title>.*", real.content.decode())[0]
    assert "“Attention please. Code Triage: Level I.”" in text_of(real)


def test_every_page_of_a_drill_is_marked(hospital, supervisor):
    load_example(hospital)
    pages = pages_as(supervisor)
    started = submit(pages, url("drill_change_level"), level=2, reason="Practice")
    drill = hospital.activations.get(drill=True)
    assert "“DRILL. Attention please. Code Triage: Level II." in text_of(pages.get(started.url))
    own = [url(n, drill.pk) for n in ("incident", "after_action", "drill_beds", "drill_planner")]
    forms = [url(f"drill_{n}") for n in ("change_level", "request_level", "request_resource")]

    for response in [*map(pages.get, own + forms), *map(pages.post, forms)]:
        assert re.search("<title>(Error: )?DRILL", response.content.decode())
        assert "DRILL" in text_of(response)


def test_the_census_and_planner_of_a_drill_are_read_only(hospital, supervisor):
    load_example(hospital)
    drill, pages = set_level(hospital, 2, drill=True), pages_as(supervisor)

    for page in (url("drill_beds", drill.pk), url("drill_planner", drill.pk)):
        shown = pages.get(page, {"patients": 200}).content.decode().partition('<main id="main"')[2]
        assert 'method="post"' not in shown
        assert not re.findall(f'(?:href|action|hx-get)="{url("beds")}[^"]+', shown)
        assert pages.post(page).status_code == 405
    assert pages.get(url("drill_beds", set_level(hospital, 1).pk)).status_code == 404


def test_every_message_starts_with_drill_even_after_an_outage(
    hospital, supervisor, neighbor, dispatcher, coordinator, mail_server, clock
):
    make_person("officer", "health_officer", hospital.region)
    list_agency(hospital.region, dispatches=True)
    sweep()
    assert not Notice.objects.exists()
    mail_server.stop()
    rehearse(hospital, supervisor)
    set_level(hospital, 0, drill=True)
    deliver(EMAIL)
    mail_server.start()
    clock(at("10:15"))

    deliver(EMAIL)

    assert [(n.subject[:5], n.body[:5]) for n in Notice.objects.all()] == [("DRILL", "DRILL")] * 7
    # Python's parser keeps the space where a header was folded before its first word.
    starts = {(m["Subject"].lstrip()[:5], m.get_content()[:5]) for m in mail_server.messages}
    assert starts == {("DRILL", "DRILL")}
    assert len(mail_server.to("ems@example.org")) == 3


def test_after_an_outage_only_real_news_outdates_real_news(hospital, dispatcher, mail_server):
    set_level(hospital, 1, drill=True)
    set_level(hospital, 1)
    set_level(hospital, 2)
    set_level(hospital, 0, drill=True)

    deliver(EMAIL)

    starts = [mail["Subject"].partition(":")[0] for mail in mail_server.to(dispatcher.email)]
    assert starts == ["DRILL", "Out of date", "Mercy General", "DRILL"]


def test_a_drills_page_says_when_a_real_level_is_active_too(hospital, supervisor):
    drill = set_level(hospital, 2, drill=True)
    set_level(hospital, 1)
    assert (
        "The real Level I is active too" in pages_as(supervisor).get(drill.get_absolute_url()).text
    )
