import ast
import random
import re
import threading
import time

import pytest
from django.conf import settings
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from facilities import journal
from facilities.access import Actor
from facilities.changes.actions import KIND_OF, ON_THE_BOARD
from facilities.models import JournalCursor, JournalEntry
from tests.cast import ROOT, api_as, at, at_once, change_facility, make_facility, report
from tests.facilities.test_journal import several_writers

FEED = "/api/v1/changes/"
# What each action that is put together in the code can come to.
SPELLED_OUT = {
    "unit.{verb}": ["unit.opened", "unit.closed"],
    "person.{verb}": ["person.deactivated", "person.reactivated"],
    "{kind}.{added if added else changed}": [
        *("unit.added", "unit.changed", "service.added", "service.changed")
    ],
    "{kind}.{outcome}": [
        *("level.declined", "level.withdrawn"),
        *("resource.filled", "resource.declined", "resource.withdrawn"),
    ],
}


def note(place, action="status.reported", summary="Noted", **data):
    journal.log(Actor.system(), place, action, summary, data, timezone.now())


def changes(api, **query):
    answer = api.get(FEED, query)
    assert answer.status_code == 200, answer.content
    return answer.json()


def actions_in(node):
    if isinstance(node, ast.IfExp):
        return actions_in(node.body) + actions_in(node.orelse)
    if isinstance(node, ast.JoinedStr):
        text = re.sub(r"['\"()]", "", ast.unparse(node)[1:])
        dotted = re.fullmatch(r"([a-z_]+|{.*})\.([a-z_]+|{.*})", text)
        return SPELLED_OUT.get(text, [text]) if dotted else []
    text = node.value if isinstance(node, ast.Constant) else None
    return [text] if isinstance(text, str) and re.fullmatch(r"[a-z_]+\.[a-z_]+", text) else []


def test_the_table_has_every_action_in_the_code_and_no_other():
    written = set()
    for app in settings.INSTALLED_APPS:
        for path in (ROOT / app).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                given = []
                if isinstance(node, ast.Call) and re.search(
                    r"note|[eE]ntry|(\b|_)log(\b|_)", ast.unparse(node.func)
                ):
                    given = [*node.args, *(keyword.value for keyword in node.keywords)]
                elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "action":
                    given = [node.value]
                written.update(action for each in given for action in actions_in(each))

    assert written == set(KIND_OF), "List each in facilities/changes/actions.py"


def test_a_manager_reads_everything_at_their_place_but_drills(records, supervisor, hospital):
    found = changes(api_as(supervisor), facility="0042")["results"]

    stored = JournalEntry.objects.filter(facility=hospital).order_by("id")
    assert any(entry.action.startswith("drill.") for entry in stored)
    real = [entry.summary for entry in stored if not entry.action.startswith("drill.")]
    assert [change["summary"] for change in found] == real


def test_a_change_says_what_where_who_and_where_to_read_more(hospital, nurse):
    api = api_as(nurse)
    start = changes(api, after="now")
    worksheet = report(hospital, by=nurse)

    [change] = changes(api, after=start["cursor"])["results"]

    assert start["results"] == []
    assert change == {
        "id": JournalEntry.objects.latest("id").position,
        "at": "2027-01-12T15:05:00+00:00",
        "kind": "worksheet",
        "action": "worksheet.reported",
        "facility": "0042",
        "region": "harbor",
        "status_url": "http://testserver/api/v1/facilities/0042/status/",
        "summary": f"Reported the {worksheet}",
        "by": "nurse",
        "data": {"id": worksheet.pk, "date": "2027-01-12", "period": "am", "imported": False},
    }


@pytest.mark.parametrize("who", ["neighbor", "dispatcher"])
def test_a_neighbor_or_viewer_learns_only_that_a_status_changed(records, who, request, hospital):
    found = changes(api_as(request.getfixturevalue(who)), facility="0042")["results"]

    told = {(c["kind"], c["action"], c["summary"], c["by"], c["data"]) for c in found}
    assert told == {("status", "status.changed", None, None, None)}
    assert (
        len(found)
        == JournalEntry.objects.filter(facility=hospital, action__in=ON_THE_BOARD).count()
    )


def test_a_reporter_reads_no_people_or_settings(records, nurse):
    kinds = {change["kind"] for change in changes(api_as(nurse))["results"]}
    assert kinds == {"status", "worksheet", "ed_impact", "beds", "surge", "polls"}


def test_an_outsider_learns_nothing(records, outsider):
    api = api_as(outsider)
    assert {change["region"] for change in changes(api)["results"]} == {"mesa"}
    assert api.get(FEED, {"facility": "0042"}).status_code == 404
    assert api.get(FEED, {"region": "harbor"}).status_code == 404


def test_only_the_administrator_reads_what_has_no_place_and_nobody_the_unlisted(
    records, hospital, administrator, coordinator
):
    note(hospital, "something.new")

    everything = api_as(administrator).get(FEED).text

    assert "address.added" in everything
    assert not re.search(r"something\.new|drill\.|Practice|json://", everything)
    assert "address.added" not in api_as(coordinator).get(FEED).text


def test_a_region_filter_takes_in_its_sub_regions(administrator, hospital, far_away):
    found = changes(api_as(administrator), region="empire")["results"]
    assert {change["region"] for change in found} == {"empire", "harbor"}


def test_a_region_is_told_that_a_hospital_left_it_and_no_more(
    hospital, far_away, coordinator, dispatcher, administrator
):
    everywhere, *in_harbor = map(api_as, (administrator, coordinator, dispatcher))
    cursor = changes(everywhere, after="now")["cursor"]
    change_facility(hospital, region=far_away.region, phone="555-0199")
    change_facility(hospital, phone="555-0198")
    change_facility(far_away, phone="555-0197")
    note(hospital)

    for api in in_harbor:
        for query in {}, {"region": "harbor"}:
            [told] = changes(api, after=cursor, **query)["results"]
            assert told | {"id": 0, "at": 0} == {
                **{"id": 0, "at": 0, "kind": "status", "action": "status.changed"},
                **{"facility": "0042", "region": "harbor", "summary": None, "by": None},
                "status_url": "http://testserver/api/v1/regions/harbor/status/",
                "data": None,
            }
    [told] = changes(everywhere, after=cursor, region="harbor")["results"]
    assert (told["region"], told["data"]["region"]) == ("mesa", ["harbor", "mesa"])


def test_a_move_between_other_regions_is_not_told(hospital, outsider):
    change_facility(hospital, region=hospital.region.parent)
    assert {change["region"] for change in changes(api_as(outsider))["results"]} == {"mesa"}


def test_pages_join_up_and_the_last_cursor_goes_on(hospital, next_door, coordinator):
    api = api_as(coordinator)
    cursor = changes(api, after="now")["cursor"]
    for number in range(6):
        note(hospital, summary=str(number))
        note(next_door)
    pages = [changes(api, after=cursor, limit=2, facility="0042")]
    while pages[-1]["next"]:
        pages.append(api.get(pages[-1]["next"]).json())
    note(hospital, summary="6")
    pages.append(changes(api, after=pages[-1]["cursor"]))

    summaries = ["".join(change["summary"] for change in page["results"]) for page in pages]
    assert summaries == ["01", "23", "45", "6"]


def test_an_idle_poll_writes_nothing_and_keeps_its_cursor(nurse):
    api = api_as(nurse)
    cursor = changes(api)["cursor"]

    with CaptureQueriesContext(connection) as queries:
        assert changes(api, after=cursor) == {"results": [], "next": None, "cursor": cursor}

    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_a_long_page_takes_no_more_queries(records, coordinator):
    api = api_as(coordinator)
    changes(api)
    counts = []
    for limit in 1, 2000:
        with CaptureQueriesContext(connection) as queries:
            changes(api, limit=limit)
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("after", ["", "x", "-1", "1.5", "9" * 30, "٣", "1-zz", "\0", "999999"])
def test_a_cursor_that_is_not_one_is_refused(nurse, after):
    answer = api_as(nurse).get(FEED, {"after": after})
    assert (answer.status_code, list(answer.json())) == (400, ["after"])


def test_a_cursor_from_before_a_restore_is_refused_even_once_the_journal_has_grown_past_it(
    nurse, hospital, clock
):
    api = api_as(nurse)
    backed_up = journal.newest_position()
    note(hospital)
    cursor = changes(api)["cursor"]
    JournalEntry.objects.filter(position__gt=backed_up).delete()
    JournalCursor.objects.update(position=backed_up)
    assert "restored" in api.get(FEED, {"after": cursor}).json()["after"][0]

    clock(at("11:00"))
    note(hospital)
    note(hospital)

    assert "restored" in api.get(FEED, {"after": cursor}).json()["after"][0]


@several_writers
@pytest.mark.django_db(transaction=True)
def test_followers_of_eight_slow_writers_miss_and_double_nothing(region, coordinator):
    hospitals = [make_facility(str(number), f"H{number}", region) for number in range(8)]
    followers = [api_as(coordinator) for _ in range(3)]
    start = changes(followers[0], after="now")["cursor"]
    finished, overtaken = [], threading.Event()

    def write(hospital):
        chance = random.Random(hospital.code)
        try:
            for number in range(20):
                with transaction.atomic():
                    note(hospital, summary=f"{hospital.code}:{number:02}")
                    if (hospital.code, number) == ("0", 0):
                        overtaken.wait(30)
                    time.sleep(chance.choice([0, 0, 0.01, 0.08]))
        finally:
            finished.append(hospital)

    def follow(api):
        seen, cursor = [], start
        while True:
            last_look = len(finished) == 8
            page = changes(api, after=cursor, limit=7)
            seen, cursor = seen + page["results"], page["cursor"]
            if len(seen) > 20:
                overtaken.set()
            if last_look and not page["next"]:
                return [change["summary"] for change in seen]

    seen = at_once(
        *(lambda api=api: follow(api) for api in followers),
        *(lambda each=each: write(each) for each in hospitals),
    )[:3]

    assert seen[0] == seen[1] == seen[2]
    by_hospital = sorted(seen[0], key=lambda summary: summary[0])
    assert by_hospital == [f"{code}:{number:02}" for code in range(8) for number in range(20)]
    assert seen[0].index("0:00") > 20
