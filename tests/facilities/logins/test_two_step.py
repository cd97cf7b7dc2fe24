import pytest
from allauth.mfa.models import Authenticator
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.test import Client

from facilities.services.password_links import set_password_link
from tests.cast import PASSWORD, api_as, make_facility, make_person, make_region, pages_as
from tests.facilities.logins.steps import (
    CODE,
    REFRESH,
    SET_UP,
    code_from,
    give_code,
    is_in,
    key_on,
    later,
    log_in,
    noted,
    require,
    set_up,
)
from tests.surgeboard.routes import filled, patterns

NEW = {"password1": "a different long phrase", "password2": "a different long phrase"}
TURN_OFF, RENEW = "/accounts/two-step/turn-off/", "/accounts/two-step/recovery-codes/new/"


@pytest.fixture
def phone(nurse, clock):
    found = set_up(log_in("nurse"))
    clock(later(minutes=1))
    nurse.refresh_from_db()
    return found


def test_a_login_needs_a_code_and_each_works_once(phone):
    key, recovery = phone
    assert len(recovery) == 10
    for code in (code_from(key), recovery[0]):
        first, second = log_in("nurse"), log_in("nurse")
        assert not is_in(first)
        give_code(first, code)
        cache.clear()  # as in another web process
        assert "has been used" in give_code(second, f"{code[:3]} {code[3:]}")
        assert (is_in(first), is_in(second)) == (True, False)
    assert "9 unused" in first.get("/accounts/two-step/").text
    assert recovery[1] not in first.get("/accounts/two-step/recovery-codes/").text
    assert second.post(CODE).url == CODE


def test_setting_up_survives_a_reload_and_ends_other_logins(nurse):
    here, elsewhere = log_in("nurse"), log_in("nurse")
    key = key_on(here.get(SET_UP))
    assert key_on(here.post(SET_UP, {"code": "wrong"})) == key
    assert set_up(here)[0] == key
    assert (is_in(here), is_in(elsewhere)) == (True, False)
    assert key not in str([*Authenticator.objects.values(), *here.session.items()])
    assert noted("two_step.") == ["nurse set up two-step login"]


def test_a_changed_secret_key_is_explained(phone, settings):
    settings.SECRET_KEY = "another"
    assert "secret key has changed" in give_code(log_in("nurse"), code_from(phone[0]))


def test_guessing_codes_is_stopped_across_logins(phone, clock):
    for _ in range(5):
        give_code(log_in("nurse"), "1")
    browser = log_in("nurse")
    assert "Try again in 5 minutes" in give_code(browser, code_from(phone[0]))
    clock(later(minutes=5))
    give_code(browser, code_from(phone[0]))
    assert is_in(browser)


def test_a_password_link_does_not_skip_the_code(phone, nurse):
    browser = Client()
    assert browser.post(browser.get(set_password_link(nurse)).url, NEW).url == CODE
    assert not is_in(browser)
    give_code(browser, code_from(phone[0]))
    assert is_in(browser)


def test_a_passer_by_cannot_change_it(nurse, clock):
    browser = log_in("nurse")
    _, old = set_up(browser)
    clock(later(minutes=6))
    for page in (TURN_OFF, RENEW):
        assert browser.get(page).url.startswith("/accounts/reauthenticate/")
    assert browser.post(TURN_OFF).url.startswith("/accounts/reauthenticate/")
    browser.post("/accounts/two-step/confirm/", {"code": old[0]})
    assert "<code>" in browser.post(RENEW, follow=True).text
    assert "is wrong" in give_code(log_in("nurse"), old[1])
    browser.post(TURN_OFF)
    assert is_in(browser) and is_in(log_in("nurse"))
    assert noted("two_step.")[1:] == [
        "nurse made new recovery codes",
        "Turned off the two-step login of nurse",
    ]


def test_someone_who_owes_it_reaches_nothing_else(records, supervisor, state):
    browser, token = pages_as(supervisor), api_as(supervisor)
    held = REFRESH | {"If-None-Match": browser.get("/regions/harbor/", headers=REFRESH)["ETag"]}
    assert 'id="awaited"' in browser.get("/accounts/logout/").text
    require(state)
    for still_open in ("/accounts/logout/", "/no-such-page/"):
        assert 'id="awaited"' not in browser.get(still_open).text
    assert browser.get(records["acknowledge"].get_absolute_url()).status_code == 200
    for route in set(patterns()) - {"/display/<slug:key>/", "/acknowledge/<str:signed>/"}:
        answer = browser.get(filled(route, records))
        assert answer.status_code == 403 if route.startswith("/api/") else answer.url == SET_UP
    assert browser.get("/regions/harbor/", headers=REFRESH).status_code == 403
    for refreshed in ("/regions/harbor/", "/api/v1/regions/harbor/status/", "/hospitals/0042/"):
        assert browser.get(refreshed, headers=held).status_code == 403
    assert browser.post("/api/v1/facilities/0042/worksheets/").status_code == 403
    assert browser.get("/accounts/password/change/").url == SET_UP
    assert token.get("/api/v1/regions/").status_code == 200

    browser.post(browser.get(SET_UP).url, {"password": PASSWORD})
    assert "Your region requires this" in browser.get(SET_UP).text
    set_up(browser)
    assert browser.get("/api/v1/regions/").status_code == 200
    browser.post(TURN_OFF)
    assert browser.get("/account/").url == SET_UP


def test_a_password_link_leads_to_setting_it_up(nurse, region):
    require(region)
    browser = Client()
    page = browser.post(browser.get(set_password_link(nurse)).url, NEW, follow=True)
    assert page.request["PATH_INFO"] == SET_UP and not is_in(browser)


def test_the_rule_reaches_down_and_cannot_be_lifted_from_below(state, region, outsider):
    chief = make_person("chief", "coordinator", state)
    pages_as(chief).post("/regions/empire/settings/", settings_of(state, requires_two_step="on"))
    county = make_region("County", region)
    far_down = pages_as(make_person("far", "reporter", make_facility("7", "Seven", county)))
    require(region, False)
    assert (is_in(far_down), is_in(pages_as(outsider))) == (False, True)

    require(region)
    require(state, False)
    assert (is_in(far_down), is_in(pages_as(chief))) == (False, True)
    require(region, False)
    assert is_in(far_down)


def settings_of(region, **changes):
    names = ("name", "time_zone", "overdue_minutes", "escalate_minutes", "status_hours")
    standing = {name: getattr(region, name) for name in names}
    return standing | {"am_time": "10:00", "pm_time": "16:00"} | changes


def test_any_regions_rule_binds_an_administrator(administrator, far_away):
    require(far_away.region)
    browser = Client()
    browser.post("/accounts/login/", {"login": "administrator", "password": PASSWORD})
    assert browser.get("/regions/empire/", headers=REFRESH).status_code == 403
    require(far_away.region, False)
    assert browser.get("/regions/empire/", headers=REFRESH).status_code == 200


def test_only_someone_who_manages_the_person_resets_it(phone, nurse, supervisor, neighbor, region):
    lost, address = log_in("nurse"), f"/people/{nurse.pk}/access/"
    give_code(lost, code_from(phone[0]))
    reset = {"change": "reset_two_step"}
    assert pages_as(neighbor).post(address, reset).status_code == 404
    higher = make_person("nurse", "coordinator", region).grants.get(region=region)
    assert pages_as(supervisor).post(address, reset).status_code == 403
    higher.delete()

    lost = log_in("nurse")
    give_code(lost, phone[1][0])
    assert is_in(lost)
    assert "Reset the two-step" in pages_as(supervisor).post(address, reset, follow=True).text
    assert (is_in(lost), is_in(log_in("nurse"))) == (False, True)


def test_a_command_resets_it(phone):
    call_command("reset_two_step", "Nurse")
    assert is_in(log_in("nurse"))
    assert noted("two_step.removed") == ["Reset the two-step login of nurse"]
    with pytest.raises(CommandError, match="has not set up"):
        call_command("reset_two_step", "nurse")
