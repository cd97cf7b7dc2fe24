import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from facilities.access import Actor
from facilities.logins.config import SessionLimits, limits_from
from facilities.models import Facility
from facilities.services.people import set_active
from regional.displays.services import add_display
from tests.cast import PASSWORD, api_as, pages_as
from tests.facilities.logins.steps import (
    LOGIN,
    REFRESH,
    is_in,
    later,
    log_in,
    noted,
    require,
    set_up,
)
from tests.reading import fields_of

BOARD = "/regions/harbor/"


@pytest.fixture(autouse=True)
def _default_limits(settings):
    settings.LOGIN_LIMITS = limits_from({})


def test_use_extends_a_login_but_not_past_twelve_hours(nurse, clock):
    browser = log_in("nurse")
    for _ in range(24):
        clock(later(minutes=29))
        assert browser.get("/accounts/email/").url == "/account/"
    clock(later(minutes=24))
    assert "Your login ended after 12 hours." in browser.get(BOARD, follow=True).text


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        (BOARD, REFRESH),
        ("/api/v1/regions/harbor/status/", {}),
        ("/hospitals/0042/map-popup/", {"Sec-Fetch-Mode": "cors"}),
    ],
)
def test_what_a_script_reads_does_not_extend_it(nurse, clock, path, headers):
    browser = log_in("nurse")
    clock(later(minutes=29))
    assert browser.get(path, headers=headers).status_code == 200
    clock(later(minutes=1))
    assert browser.get(path, headers=headers).status_code in (302, 401)
    assert not is_in(browser)
    assert noted("login.ended") == ["The login of nurse ended after 30 minutes without use"]


def test_a_login_from_before_the_limits_comes_under_them(nurse, clock):
    browser = pages_as(nurse)
    assert browser.get(BOARD, headers=REFRESH).status_code == 200
    clock(later(minutes=30))
    assert not is_in(browser)


def test_what_was_typed_waits_for_the_next_login(nurse, clock):
    browser, form = log_in("nurse"), "/hospitals/0042/worksheets/new/"
    clock(later(minutes=31))
    assert browser.post(form, {"ed_occupied": "137"}).url == f"{LOGIN}?next={form}"
    page = browser.post(LOGIN, {"login": "nurse", "password": PASSWORD, "next": form}, follow=True)
    assert 'value="137"' in page.text and "Not saved yet" in page.text


@pytest.mark.parametrize("session", ["timed out", "deleted"])
def test_what_was_typed_is_not_given_to_the_next_person(nurse, supervisor, clock, session):
    browser, form = log_in("nurse"), "/hospitals/0042/worksheets/new/"
    sent = {"ed_occupied": "137"}
    if session == "deleted":
        sent = fields_of(browser.get(form)) | sent
        browser.cookies.pop("sessionid")
    clock(later(minutes=31))
    browser.post(form, sent)
    other = {"login": "supervisor", "password": PASSWORD, "next": form}
    page = browser.post(LOGIN, other, follow=True)
    assert page.wsgi_request.path == form
    assert 'value="137"' not in page.text and "Not saved yet" not in page.text


def test_what_was_typed_in_an_older_tab_outlasts_the_end_of_a_newer_login(nurse, clock):
    browser, form = log_in("nurse"), "/hospitals/0042/worksheets/new/"
    clock(later(minutes=31))
    browser.handler.enforce_csrf_checks = True
    browser.post(
        form, {"ed_occupied": "137"}, headers={"Referer": f"http://testserver{form}"}, follow=True
    )
    browser.handler.enforce_csrf_checks = False
    page = browser.post(LOGIN, {"login": "nurse", "password": PASSWORD, "next": form}, follow=True)
    assert 'value="137"' in page.text and "Not saved yet" in page.text


@pytest.mark.parametrize(
    ("source", "back"),
    [("http://testserver/hospitals/0042/",) * 2, ("https://elsewhere.invalid/", "/")],
)
def test_a_button_pressed_too_late_leads_back_to_its_page(nurse, clock, source, back):
    browser, button = log_in("nurse"), reverse("still_correct", args=["0042"])
    clock(later(minutes=31))
    browser.post(button, headers={"Referer": source})
    page = browser.post(
        LOGIN, {"login": "nurse", "password": PASSWORD, "next": button}, follow=True
    )
    assert page.redirect_chain[1] == (back, 302)
    assert "Nothing was saved" in page.text
    assert browser.get(button).status_code == 405


def test_a_display_link_outlasts_the_login_on_its_browser(nurse, region, clock):
    key = add_display(actor=Actor.operator(), place=region, name="Lobby", now=timezone.now())
    browser, link = log_in("nurse"), f"/display/{key.rstrip('/').rpartition('/')[2]}/"
    require(region)
    clock(later(days=2))
    assert browser.get(link, headers=REFRESH).status_code == 200


@pytest.mark.parametrize("who", ["nurse", "administrator"])
def test_an_unchanged_refresh_pays_nothing_for_logins(who, request, region, clock, monkeypatch):
    request.getfixturevalue(who)
    browser = log_in(who)

    def queries():
        held = {"If-None-Match": browser.get(BOARD, headers=REFRESH)["ETag"]}
        clock(later(seconds=1))
        with CaptureQueriesContext(connection) as asked:
            assert browser.get(BOARD, headers=REFRESH | held).status_code == 304
        assert [q for q in asked if q["sql"].startswith(("INSERT", "UPDATE", "DELETE"))] == []
        return len(asked)

    clock(later(minutes=2))
    with monkeypatch.context() as unchecked:
        unchecked.setattr("facilities.logins.middleware._has_login", lambda request: False)
        bare = queries()
    assert queries() == bare
    require(region)
    set_up(browser)
    assert queries() == bare


def test_logins_are_in_the_journal_and_wake_nothing(
    nurse, supervisor, django_capture_on_commit_callbacks
):
    stamp, new = Facility.objects.get().stamp, "a new long phrase"
    with django_capture_on_commit_callbacks() as queued:
        browser = log_in("nurse", browser=log_in("nurse", "wrong"))
        change = {"oldpassword": PASSWORD, "password1": new, "password2": new}
        browser.post("/accounts/password/change/", change)
        browser.post("/accounts/logout/")
    assert (queued, Facility.objects.get().stamp) == ([], stamp)
    assert noted("login.", "password.") == [
        "A wrong password was given for nurse",
        "nurse logged in",
        "nurse chose a new password",
        "nurse logged out",
    ]
    assert "nurse logged out" in pages_as(supervisor).get("/hospitals/0042/journal/").text


def test_reactivating_revives_no_login_or_token(nurse):
    browser, token = log_in("nurse"), api_as(nurse)
    for active in (False, True):
        set_active(actor=Actor.operator(), person=nurse, active=active, now=timezone.now())
    assert not is_in(browser)
    assert token.get("/api/v1/regions/").status_code == 401


def test_the_limits_are_whole_numbers():
    assert limits_from({"SURGEBOARD_IDLE_MINUTES": "0"}) == SessionLimits(idle_minutes=0, hours=12)
    with pytest.raises(ImproperlyConfigured, match="SURGEBOARD_LOGIN_HOURS must be a whole"):
        limits_from({"SURGEBOARD_LOGIN_HOURS": "-1"})
