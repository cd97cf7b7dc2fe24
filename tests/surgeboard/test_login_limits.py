import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.http import HttpResponse
from django.test import Client
from django.urls import resolve

from facilities.models import Attempts
from surgeboard.login_limits import (
    BUSY,
    CROWD_PER_MINUTE,
    FAILURES_PER_MINUTE,
    FLOOD_SECONDS,
    LoginGate,
    LoginLimitsMiddleware,
)
from tests.cast import PASSWORD
from tests.facilities.logins.steps import LOGIN, log_in
from tests.surgeboard.allowances import stop_refills


@pytest.fixture(autouse=True)
def _no_refills(monkeypatch):
    stop_refills(monkeypatch)


def attempt(client, name, password="wrong"):
    return client.post(LOGIN, {"login": name, "password": password})


def flood(client):
    """A client is a web process of its own, so callers who share one share a client."""
    for number in range(FAILURES_PER_MINUTE + 1):
        assert attempt(client, f"guess{number}").status_code == 200


def test_a_flood_of_new_names_is_turned_away_unchecked(nurse, django_assert_num_queries):
    client = Client()
    flood(client)
    counted = Attempts.objects.count()
    with django_assert_num_queries(0):
        answers = [attempt(client, name, PASSWORD) for name in ("nobody", "nurse")]
    assert [(each.status_code, each["Retry-After"]) for each in answers] == [(429, "3")] * 2
    assert answers[0].text == answers[1].text
    assert BUSY in answers[0].text
    assert Attempts.objects.count() == counted


def test_someone_at_the_floods_address_gets_in_at_the_second_try(nurse):
    client = Client()
    flood(client)
    assert [attempt(client, "nurse", PASSWORD).status_code for _ in "12"] == [429, 302]


def test_a_known_browser_gets_in_at_the_first_try(nurse):
    client = Client()
    flood(client)
    client.cookies["browser"] = log_in("nurse").cookies["browser"]
    assert attempt(client, "nurse", PASSWORD).status_code == 302


def test_many_logins_that_succeed_are_no_flood(nurse):
    client = Client()
    for _ in range(FAILURES_PER_MINUTE + 2):
        client.cookies.clear()
        assert attempt(client, "nurse", PASSWORD).status_code == 302


def test_a_flood_leaves_a_thread_to_known_browsers_and_ends():
    gate = LoginGate(3)
    assert gate.enter(known=False, name="guess", now=0)
    gate.leave(known=False, name="guess", logged_in=False, now=0)
    let_in = [gate.enter(known=False, name=str(number), now=0) for number in range(32)]
    assert let_in == [True] * 3 + [False] * 29
    for name in "012":
        gate.leave(known=False, name=name, logged_in=False, now=0)
    assert [gate.enter(known=False, name=name, now=1) for name in "789"] == [True, True, False]
    assert [gate.enter(known=True, name="nurse", now=1) for _ in "12"] == [True, False]
    gate.leave(known=True, name="nurse", logged_in=True, now=1)
    assert gate.enter(known=False, name="new", now=FLOOD_SECONDS + 1)


@pytest.mark.parametrize("path", [LOGIN, "/accounts/password/change/", "/accounts/sso/callback/"])
def test_slow_logins_take_three_threads_and_give_them_back_after_an_error(rf, path):
    inside, fail = threading.Semaphore(0), threading.Event()

    def handle(request):
        request.resolver_match = resolve(request.path)
        if refusal := middleware.process_view(request, None, (), {}):
            return refusal
        if "slow" in request.POST:
            inside.release()
            fail.wait()
            raise ConnectionError
        return HttpResponse()

    middleware = LoginLimitsMiddleware(handle)
    middleware(rf.post(LOGIN))  # after a login that fails, none is let in beyond the limit
    with ThreadPoolExecutor(3) as threads:
        for _ in range(3):
            threads.submit(middleware, rf.post(path, {"slow": "yes"}))
        entered = [inside.acquire(timeout=60) for _ in range(3)]
        statuses = [middleware(rf.post(each)).status_code for each in (path, "/account/")]
        fail.set()
    assert (all(entered), statuses) == (True, [429, 200])
    assert middleware(rf.post(path)).status_code == 200


def test_people_who_get_in_at_the_second_try_do_not_keep_a_flood_going():
    gate = LoginGate(3)
    for number in range(FAILURES_PER_MINUTE + 1):
        assert gate.enter(known=False, name=f"guess{number}", now=0)
        gate.leave(known=False, name=f"guess{number}", logged_in=False, now=0)
    second_tries = []
    for now in range(1, 3 * FLOOD_SECONDS):
        login = {"known": False, "name": f"nurse{now}", "now": now}
        if not gate.enter(**login):
            second_tries.append(now)
            assert gate.enter(**login)
        gate.leave(**login, logged_in=True)
    assert second_tries == list(range(1, FLOOD_SECONDS + 1))


def test_a_crowd_with_right_passwords_is_let_in_up_to_a_limit():
    gate = LoginGate(3)
    let_in = [gate.enter(known=True, name=str(number), now=0) for number in range(100)]
    assert let_in.count(True) == 3 + CROWD_PER_MINUTE
