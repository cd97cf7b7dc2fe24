from datetime import date

import pytest
from django.utils import timezone

from alerts.models import EMAIL, Delivery, Notice
from alerts.tasks import deliver
from edimpact.rules.scorecard import ImpactFigures
from facilities.access import Actor
from facilities.services.people import revoke_role, set_active
from hospital.tasks import watch_journal
from surge.drafting import WorksheetEntry
from surge.services import record_worksheets
from tests.alerts.telling import declare, end, follow, heard, score_ed, set_status
from tests.cast import OVERRUN, QUIET, STRAINED, at, make_person, pages_as, report
from tests.reading import submit, text_of

CALM, BUSY, SWAMPED = (
    ImpactFigures(20, 0, 0, 0, 0),
    ImpactFigures(20, 10, 11, 0, 0),
    ImpactFigures(20, 10, 11, 2, 3),
)
YESTERDAY = date(2027, 1, 11)


@pytest.mark.parametrize(
    ("level", "colors"),
    [(0, []), (1, ["orange", "red", "orange", "green"]), (3, ["red", "orange"])],
)
def test_the_indicator_alerts_on_change_and_recovery(hospital, dispatcher, level, colors):
    follow(dispatcher, hospital, indicator=level)

    for counts in (QUIET, STRAINED, STRAINED, OVERRUN, OVERRUN, STRAINED, QUIET, QUIET):
        report(hospital, counts)

    assert [subject.split()[4] for subject in heard(dispatcher)] == colors


@pytest.mark.parametrize(
    ("level", "points"), [(1, ["(2", "(4", "(2", "(0"]), (2, ["(4", "(2"])], ids=["any", "high"]
)
def test_ed_impact_alerts_on_change_and_recovery(hospital, dispatcher, level, points):
    follow(dispatcher, hospital, ed_impact=level)

    for figures in (CALM, BUSY, BUSY, SWAMPED, SWAMPED, BUSY, CALM, CALM):
        score_ed(hospital, figures)

    assert [subject.split()[-3] for subject in heard(dispatcher)] == points


@pytest.mark.parametrize(
    ("level", "words"),
    [(1, ["elevated", "lockdown", "elevated", "normal"]), (2, ["lockdown", "elevated"])],
)
def test_security_alerts_on_change_and_recovery(hospital, dispatcher, level, words):
    follow(dispatcher, hospital, security=level)

    for value in ("normal", "elevated", "elevated", "lockdown", "elevated", "normal", "normal"):
        set_status(hospital, security=value)

    assert heard(dispatcher) == [f"the security status is {word}" for word in words]


def test_facility_status_alerts_on_change_and_recovery(hospital, nurse, dispatcher):
    for value in ("compromised", "compromised", "evacuating", "evacuating"):
        set_status(hospital, facility_status=value, facility_comment="Fire")
    set_status(hospital, facility_status="normal")

    grave = [
        "CRITICAL. the facility status is evacuating, send no ambulances",
        "the facility status is normal",
    ]
    assert heard(dispatcher, "facility") == grave
    assert heard(nurse) == ["the facility status is compromised", *grave]


def test_imports_back_fills_and_older_corrections_alert_nobody(hospital, supervisor):
    report(hospital, OVERRUN, period="pm", date=date(2027, 1, 4))
    score_ed(hospital, SWAMPED, at("10:00", "2027-01-04"))
    entries = [WorksheetEntry(hospital, "am", OVERRUN)]
    record_worksheets(actor=Actor.operator(), entries=entries, now=timezone.now(), imported=True)
    report(hospital, STRAINED, period="pm", date=YESTERDAY)
    report(hospital, OVERRUN, period="pm", date=YESTERDAY)
    score_ed(hospital, CALM)
    score_ed(hospital, SWAMPED, at("09:00"))
    set_status(hospital, diversion="open", security="normal")
    set_status(hospital, diversion="full", security="lockdown", observed_at=at("09:00"))
    watch_journal()

    assert [
        key for key in Notice.objects.values_list("key", flat=True) if "overdue" not in key
    ] == []


@pytest.mark.parametrize(
    ("role", "kinds"),
    [
        ("viewer", "diversion disaster"),
        ("reporter", "facility security disaster"),
        ("bed_manager", "indicator ed_impact facility security diversion disaster"),
        ("supervisor", "indicator ed_impact facility security diversion disaster"),
        ("coordinator", "ed_impact facility security diversion disaster"),
        ("health_officer", "facility disaster"),
    ],
)
def test_what_each_role_starts_with(hospital, outsider, neighbor, role, kinds):
    regional = role in ("viewer", "coordinator", "health_officer")
    person = make_person("person", role, hospital.region if regional else hospital)

    report(hospital, STRAINED)
    score_ed(hospital, SWAMPED)
    set_status(hospital, facility_status="compromised", facility_comment="Leak")
    set_status(hospital, security="elevated", diversion="full")
    declare(hospital)

    keys = Delivery.objects.filter(person=person).values_list("notice__key", flat=True)
    assert {key.partition(":")[0] for key in keys} == set(kinds.split())
    assert heard(outsider) == heard(neighbor) == []


@pytest.mark.parametrize("place", ["code:0042", "slug:harbor"])
def test_following_a_place_through_the_pages_and_forgetting_it(hospital, neighbor, place):
    pages = pages_as(neighbor)
    url = pages.get("/alerts/follow/", {"place": place}).url
    submit(pages, url, security=2)
    assert "Security status: lockdown or quarantine" in text_of(pages.get("/alerts/"))
    set_status(hospital, security="lockdown")

    pages.post(url, {"forget": ""})
    set_status(hospital, security="quarantine")

    assert heard(neighbor) == ["the security status is lockdown"]


def test_a_place_out_of_sight_cannot_be_followed(hospital, outsider):
    assert pages_as(outsider).post("/hospitals/0042/follow/", {"security": 1}).status_code == 404


def test_a_choice_for_a_hospital_replaces_the_regions(hospital, next_door, coordinator):
    submit(pages_as(coordinator), "/hospitals/0042/follow/", security=0)

    set_status(hospital, security="lockdown")
    set_status(next_door, security="lockdown")

    assert heard(coordinator) == ["St. Anne: the security status is lockdown"]


def test_muted_email_still_carries_a_disaster_to_a_coordinator(hospital, coordinator, mail_server):
    submit(pages_as(coordinator), "/regions/harbor/follow/", email=None, disaster=0)

    set_status(hospital, security="lockdown")
    declare(hospital)
    deliver(EMAIL)

    assert heard(coordinator, "security") == ["the security status is lockdown"]
    [mail] = mail_server.messages
    assert mail["Subject"].startswith("CRITICAL. Mercy General: internal disaster")


def test_losing_a_role_or_an_account_ends_the_alerts(hospital, neighbor, dispatcher):
    for person in (neighbor, dispatcher):
        follow(person, hospital, security=1)
    acting = {"actor": Actor.operator(), "now": timezone.now()}
    revoke_role(grant=neighbor.grants.get(), **acting)
    set_active(person=dispatcher, active=False, **acting)

    set_status(hospital, security="lockdown")

    assert heard(neighbor) == heard(dispatcher) == []


def test_two_roles_and_a_subscription_make_one_alert(state, hospital, nurse, mail_server):
    make_person("nurse", "coordinator", state)
    follow(nurse, hospital.region, security=1)

    set_status(hospital, security="lockdown")
    deliver(EMAIL)

    assert (len(heard(nurse, "security")), len(mail_server.to(nurse.email))) == (1, 1)


def test_an_alert_overtaken_in_an_outage_says_that_it_is_out_of_date(
    hospital, next_door, nurse, mail_server
):
    follow(nurse, next_door, disaster=1)
    declare(hospital)
    end(hospital)
    declare(hospital)
    declare(next_door)

    deliver(EMAIL)

    declared = "internal disaster, take no 9-1-1 patients there"
    assert [mail["Subject"].strip() for mail in mail_server.messages] == [
        f"Out of date: CRITICAL. Mercy General: {declared}",
        f"CRITICAL. Mercy General: {declared}",
        f"CRITICAL. St. Anne: {declared}",
        "Out of date: Mercy General: the internal disaster has ended",
    ]
    replaced = f"This has since been replaced by “CRITICAL. Mercy General: {declared}”."
    assert mail_server.messages[-1].get_content().splitlines()[0] == replaced
