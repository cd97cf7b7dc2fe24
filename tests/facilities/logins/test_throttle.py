import pytest
from django.core.cache import cache
from django.test import Client
from django.utils import timezone

from alerts.models import Delivery
from facilities.logins import throttle
from facilities.logins.credentials import check_password_throttled
from facilities.models import Attempts, JournalEntry
from facilities.tasks import forget_expired
from tests.cast import PASSWORD, at_once
from tests.facilities.logins.steps import LOGIN, is_in, later, log_in, noted

HELD = "Too many failed tries"


def guess(name, times, **environ):
    for _ in range(times):
        page = Client(**environ).post(LOGIN, {"login": name, "password": "wrong"})
        cache.clear()  # as if another web process took the next
    return page.text


def test_ten_failures_hold_back_one_account_for_five_minutes(nurse, supervisor, clock):
    guess("Nurse", 5)
    assert HELD not in guess("nurse@example.org", 5)
    assert f"{HELD}. Try again in 5 minutes." in log_in("nurse").page.text
    assert is_in(log_in("supervisor"))
    assert is_in(log_in("nurse", REMOTE_ADDR="192.0.2.7"))
    clock(later(minutes=5))
    assert is_in(log_in("nurse"))


def test_a_name_that_nobody_has_is_treated_alike_and_not_kept(nurse, clock):
    assert HELD not in guess("my secret", 10)
    assert HELD in guess("my secret", 1)
    assert "secret" not in str([*Attempts.objects.values(), *JournalEntry.objects.values()])
    clock(later(hours=2))
    forget_expired()
    assert not Attempts.objects.exists()


def test_an_address_with_many_failures_is_slowed_and_never_shut_out(nurse, supervisor, rf):
    for number in range(100):
        check_password_throttled(rf.post(LOGIN), f"name{number}", lambda: False, timezone.now())
    assert HELD in guess("supervisor", 4)
    for _ in range(3):
        assert is_in(log_in("nurse"))


def test_guesses_from_many_addresses_do_not_keep_someone_off_their_workstation(
    nurse, supervisor, rf
):
    workstation = Client()
    for name in ("nurse", "supervisor"):
        log_in(name, browser=workstation).post("/accounts/logout/")
    for number in range(50):
        request = rf.post(LOGIN, REMOTE_ADDR=f"192.0.2.{number}")
        check_password_throttled(request, "nurse", lambda: False, timezone.now())
    assert HELD in log_in("nurse").page.text
    assert is_in(log_in("nurse", browser=workstation))
    assert noted("login.failed", "login.blocked") == [
        *["A wrong password was given for nurse"] * 3,
        "Held back logins as nurse after too many failed tries",
    ]


def test_a_forwarded_address_counts_only_behind_a_proxy(nurse, settings):
    log_in("nurse", HTTP_X_FORWARDED_FOR="192.0.2.1")
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    for forwarded in ("192.0.2.1, 192.0.2.2", "<b>"):
        log_in("nurse", HTTP_X_FORWARDED_FOR=forwarded)
    entries = JournalEntry.objects.filter(action="login.began").order_by("id")
    assert [entry.data["address"] for entry in entries] == ["127.0.0.1", "192.0.2.2", "127.0.0.1"]


def test_the_current_password_cannot_be_guessed_from_an_open_login(nurse):
    browser, new = log_in("nurse"), dict.fromkeys(["password1", "password2"], "a new long phrase")
    for _ in range(10):
        browser.post("/accounts/password/change/", {"oldpassword": "wrong", **new})
    assert HELD in browser.post("/accounts/password/change/", {"oldpassword": PASSWORD, **new}).text


def test_reset_mail_is_limited_for_each_person(nurse, supervisor, mail_server):
    before = Delivery.objects.count()
    for email in [nurse.email] * 7 + [supervisor.email]:
        assert Client().post("/accounts/password/reset/", {"email": email}).status_code == 302
    assert Delivery.objects.count() - before == 5 + 1


@pytest.mark.django_db(transaction=True)
def test_tries_sent_together_cannot_pass_the_limit():
    limit = throttle.RateLimit("together", 3, throttle.HOUR)
    assert sum(at_once(*[lambda: throttle.allows(limit, timezone.now())] * 6)) == 3
