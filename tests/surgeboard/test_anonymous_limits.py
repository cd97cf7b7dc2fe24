import pytest
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone

from facilities.access import Actor
from regional.displays.services import add_display
from surgeboard import anonymous_limits
from tests.cast import api_as
from tests.facilities.logins.steps import LOGIN, is_in, log_in
from tests.surgeboard.allowances import stop_refills

STATUS = "/api/v1/facilities/0042/status/"


@pytest.fixture
def flooded(settings, monkeypatch, hospital):
    """A web process at which this address has used up its allowance."""
    stop_refills(monkeypatch)
    settings.ANONYMOUS_REQUESTS_PER_MINUTE = 2
    client = Client()
    assert [afresh(client, LOGIN).status_code for _ in "123"] == [200, 200, 429]
    return client


def afresh(client, path, method="get", **options):
    client.cookies.clear()
    return getattr(client, method)(path, **options)


def test_a_caller_with_no_login_is_refused_before_any_work(flooded, django_assert_num_queries):
    with django_assert_num_queries(0):
        for path in "/", STATUS, "/accounts/sso/":
            assert afresh(flooded, path)["Retry-After"] == "30"
        assert afresh(flooded, "/account/", "post", data={"name": "A draft"}).status_code == 429
    assert not Session.objects.exists()
    assert afresh(flooded, LOGIN, REMOTE_ADDR="192.0.2.7").status_code == 200


def test_made_up_tokens_links_and_sessions_are_counted_too(flooded, settings):
    assert afresh(flooded, STATUS, HTTP_AUTHORIZATION="Bearer madeup").status_code == 429
    assert afresh(flooded, "/display/madeup/").status_code == 429
    flooded.cookies.clear()
    flooded.cookies[settings.SESSION_COOKIE_NAME] = "m" * 32
    assert flooded.get("/").status_code == 429


def test_tokens_displays_and_health_checks_at_that_address_go_on(flooded, hospital, nurse):
    link = add_display(actor=Actor.operator(), place=hospital, name="Hall", now=timezone.now())
    token = api_as(nurse).defaults["HTTP_AUTHORIZATION"]
    assert afresh(flooded, STATUS, HTTP_AUTHORIZATION=token).status_code == 200
    assert afresh(flooded, STATUS.replace("42", "99"), HTTP_AUTHORIZATION=token).status_code == 404
    for path in link, "/healthz":
        assert afresh(flooded, path).status_code == 200


def test_a_browser_at_that_address_logs_in_after_a_reload(flooded, nurse):
    assert flooded.get(LOGIN).status_code == 200
    assert is_in(log_in("nurse", browser=flooded))


def test_a_browsers_own_allowance_ends_too(flooded):
    answers = [flooded.get("/").status_code for _ in range(anonymous_limits.PER_BROWSER + 1)]
    assert answers[-2:] == [302, 429]


def test_the_limit_can_be_turned_off(settings, db):
    settings.ANONYMOUS_REQUESTS_PER_MINUTE = 0
    assert Client().get(LOGIN).status_code == 200
