from dataclasses import replace

import pytest
import requests
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from django.utils import timezone

from facilities.access import Actor
from facilities.logins.config import provider_from
from facilities.models import Grant, Person
from facilities.services.people import set_active
from tests.cast import pages_as
from tests.facilities.logins.provider import Provider, key
from tests.facilities.logins.steps import (
    CODE,
    LOGIN,
    SET_UP,
    code_from,
    give_code,
    is_in,
    later,
    noted,
    require,
    set_up,
)

FAILED, UNKNOWN = "Single sign-on did not work", "No active Surgeboard account"


@pytest.fixture
def provider(settings, nurse):
    server = Provider()
    settings.SSO_PROVIDER = server.setting
    yield server
    server.stop()


def way_back(browser, then="/account/"):
    there = browser.get("/accounts/sso/", {"next": then}).url
    return requests.get(there, allow_redirects=False, timeout=5).headers["Location"]


def sign_on(then="/account/"):
    browser = Client()
    browser.page = browser.get(way_back(browser, then), follow=True)
    return browser


def refused(browser, why):
    return why in browser.page.text and not is_in(browser)


def test_a_person_is_matched_by_email_and_then_by_subject(provider, nurse, supervisor):
    assert "Log in with Harbor Health" in Client().get(LOGIN).text
    assert "<b>nurse</b>" in sign_on().page.text
    assert noted("sso.", "login.") == [
        "Linked nurse to single sign-on",
        "nurse logged in by single sign-on",
    ]

    provider.claims["email"] = supervisor.email
    assert "<b>nurse</b>" in sign_on().page.text

    provider.claims |= {"sub": "u-2", "email": nurse.email}
    assert refused(sign_on(), UNKNOWN)
    pages_as(supervisor).post(f"/people/{nurse.pk}/access/", {"change": "unlink"})
    assert "<b>nurse</b>" in sign_on().page.text


def test_a_stranger_or_an_unverified_email_gets_no_account(provider):
    for claims in ({"email": "new@example.org"}, {"email_verified": False}, {"email": ""}):
        provider.claims = {
            "sub": "u",
            "email": "nurse@example.org",
            "email_verified": True,
        } | claims
        assert refused(sign_on(), UNKNOWN)
    assert (Person.objects.count(), Grant.objects.count()) == (1, 1)


def test_deactivation_ends_the_login_for_good_and_bars_the_next(provider, nurse):
    browser, change = sign_on(), {"actor": Actor.operator(), "now": timezone.now()}
    set_active(person=nurse, active=False, **change)
    assert refused(sign_on(), UNKNOWN)
    set_active(person=nurse, active=True, **change)
    assert not is_in(browser)
    assert is_in(sign_on())


def test_a_token_that_is_not_for_this_login_is_refused(provider):
    right = provider.claims
    for wrong in (
        {"aud": "another"},
        {"aud": ["surgeboard", "another"], "azp": "another"},
        {"iss": "http://127.0.0.1/another"},
        {"exp": int(later(minutes=-5).timestamp())},
        {"nonce": "another"},
        {"sub": ""},
    ):
        provider.claims = right | wrong
        assert refused(sign_on(), FAILED), wrong


def test_a_token_without_the_providers_signature_is_refused(provider):
    for provider.signing in ((key("another"), "RS256"), (None, "none"), ("s" * 32, "HS256")):
        assert refused(sign_on(), FAILED)


def test_an_answer_works_once_and_only_in_the_browser_that_asked(provider, clock):
    mine, other = Client(), Client()
    back, _ = way_back(mine), way_back(other)
    assert FAILED in other.get(back, follow=True).text
    assert FAILED in Client().get(back, follow=True).text
    mine.get(back)
    assert is_in(mine)
    mine.post("/accounts/logout/")
    assert FAILED in mine.get(back, follow=True).text

    back = way_back(mine)
    clock(later(minutes=11))
    assert FAILED in mine.get(back, follow=True).text


def test_the_email_may_come_from_user_information_about_the_same_subject(provider):
    provider.described = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
    provider.user_info, provider.claims = provider.claims, {"sub": "u-2"}
    assert refused(sign_on(), FAILED)
    provider.claims = {"sub": "u-1"}
    assert is_in(sign_on())


def test_it_never_leads_to_another_site(provider):
    assert sign_on("https://elsewhere.invalid/").page.redirect_chain[0][0] == "/"


def test_a_required_code_is_set_up_and_asked_for_all_the_same(provider, nurse, region, clock):
    nurse.set_unusable_password()
    nurse.save()
    require(region)
    browser = sign_on()
    assert browser.page.request["PATH_INFO"] == SET_UP
    clock(later(minutes=6))
    assert "Log in again to set up" in browser.get(SET_UP, follow=True).text

    secret, _ = set_up(sign_on())
    clock(later(minutes=1))
    browser = sign_on()
    assert browser.page.request["PATH_INFO"] == CODE
    give_code(browser, code_from(secret))
    assert is_in(browser)
    assert browser.get("/accounts/password/set/").url == "/accounts/password/reset/"


def test_a_fault_at_the_provider_is_logged_and_leaves_the_password(provider, settings, caplog):
    settings.SSO_PROVIDER = replace(provider.setting, client_secret="mistyped")
    assert refused(sign_on(), FAILED)
    assert "/token answered 400" in caplog.text and "mistyped" not in caplog.text
    provider.stop()
    page = Client().get("/accounts/sso/", follow=True).text
    assert FAILED in page and 'name="password"' in page


def test_it_is_off_until_it_is_set(nurse):
    assert Client().get("/accounts/sso/").status_code == 404
    assert "/accounts/sso/" not in Client().get(LOGIN).text


def test_a_half_set_or_unencrypted_provider_is_refused_at_start():
    given = {"SURGEBOARD_OIDC_ISSUER": "http://login.invalid", "SURGEBOARD_OIDC_CLIENT_ID": "a"}
    with pytest.raises(ImproperlyConfigured, match="needs SURGEBOARD_OIDC_CLIENT_SECRET"):
        provider_from(given)
    with pytest.raises(ImproperlyConfigured, match="must look like https"):
        provider_from(given | {"SURGEBOARD_OIDC_CLIENT_SECRET": "b"})
