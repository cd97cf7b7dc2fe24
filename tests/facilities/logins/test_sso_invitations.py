"""Invitations and single sign-on together."""

import pytest
from django.test import Client

from facilities.models import Person
from tests.facilities.inviting import invite, join, link_in, send_again
from tests.facilities.logins.provider import Provider
from tests.facilities.logins.steps import is_in, later, log_in
from tests.facilities.logins.test_single_sign_on import UNKNOWN, refused, sign_on
from tests.reading import fields_of, text_of


@pytest.fixture
def provider(settings):
    server = Provider()
    server.claims |= {"email": "Pat@example.org"}
    settings.SSO_PROVIDER = server.setting
    yield server
    server.stop()


def test_a_first_sign_on_leads_to_the_invitation_and_needs_no_password(
    provider, supervisor, hospital, outsider, far_away
):
    invite(outsider, far_away, email="pat@example.org")
    invite(supervisor, hospital, email="pat@example.org")

    browser = sign_on()
    assert "Invitation to Mercy General" in text_of(browser.page)
    assert not is_in(browser)
    send_again(browser.page)

    pat = Person.objects.get(email="pat@example.org")
    assert (str(pat.grants.get()), pat.has_usable_password()) == ("Reporter, Mercy General", False)
    assert is_in(browser)
    assert is_in(sign_on())


def test_a_sign_on_begun_at_an_invitation_returns_to_that_one(provider, supervisor, hospital):
    link = link_in(invite(supervisor, hospital, username="pat"))

    send_again(sign_on(link.removeprefix("http://testserver")).page)

    assert Person.objects.get(username="pat").email == "pat@example.org"


def test_an_unverified_email_is_not_led_to_its_invitation(provider, supervisor, hospital):
    invite(supervisor, hospital, email="pat@example.org")
    provider.claims["email_verified"] = False

    assert refused(sign_on(), UNKNOWN)


def test_an_account_that_another_made_with_her_email_cannot_take_her_role(
    provider, supervisor, hospital, outsider, far_away
):
    squatting = link_in(invite(outsider, far_away, "viewer", email="pat@example.org"))
    join(squatting, Client(), password="the outsider’s own", password_again="the outsider’s own")
    link = link_in(invite(supervisor, hospital, email="pat@example.org"))

    page = sign_on().get(link)

    assert "password" in fields_of(page)
    send_again(page)
    assert hospital.grants.count() == 1


def test_with_no_password_accepting_needs_a_fresh_sign_on(
    provider, supervisor, hospital, neighbor, next_door, clock
):
    invite(supervisor, hospital, email="pat@example.org")
    browser = send_again(sign_on().page).client
    link = link_in(invite(neighbor, next_door, email="pat@example.org"))
    clock(later(minutes=6))

    assert "Log in again to accept" in text_of(browser.post(link))
    assert next_door.grants.count() == 1
    sign_on().post(link)
    assert next_door.grants.count() == 2


def test_someone_whose_account_lacks_that_email_can_still_accept_with_it(
    provider, nurse, neighbor, next_door
):
    link = link_in(invite(neighbor, next_door, email="pat@example.org"))
    browser = sign_on()
    assert "Log in to accept" in text_of(browser.page)

    send_again(log_in("nurse", browser=browser).get(link))

    assert nurse.grants.count() == 2
