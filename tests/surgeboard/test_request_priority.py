"""Boards' refreshes give way to other requests, in both web servers."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from threading import Event
from types import SimpleNamespace

import pytest
from waitress.adjustments import Adjustments
from waitress.parser import HTTPRequestParser

from surgeboard import request_priority
from surgeboard.embedded import dispatcher
from surgeboard.gunicorn_worker import PriorityPool
from surgeboard.request_priority import MOST_DELAY_SECONDS, RUSH_SECONDS, SLOW_SECONDS, PriorityGate
from tests.cast import ROOT

PATIENCE = 60
REFRESH = b"GET /regions/harbor/ HTTP/1.1\r\nHost: a\r\nHX-Trigger: live\r\n\r\n"
PAGE = b"GET /regions/harbor/ HTTP/1.1\r\nHost: a\r\n\r\n"
SAVE = b"POST /save/ HTTP/1.1\r\nHost: a\r\nHX-Trigger: live\r\nContent-Length: 0\r\n\r\n"


@pytest.fixture
def seconds(monkeypatch):
    """The monotonic clock, which stands at 100 until it is moved."""
    clock = SimpleNamespace(now=100, monotonic=lambda: clock.now)
    monkeypatch.setattr(request_priority, "time", clock)
    return clock


@pytest.fixture
def gate(seconds):
    return PriorityGate()


def test_a_refresh_waits_for_a_save_until_that_ends_or_proves_slow(gate):
    with gate.foreground():
        assert gate.turn_at(arrived_at=100) == 100 + SLOW_SECONDS

    assert gate.turn_at(arrived_at=100) == 100


def test_in_a_rush_refreshes_run_beside_the_saves_until_there_is_a_gap(gate, seconds):
    with ExitStack() as saves:
        while seconds.now < 100 + RUSH_SECONDS:
            seconds.now += SLOW_SECONDS / 2
            saves.enter_context(gate.foreground())
        seconds.now += SLOW_SECONDS / 2

        assert gate.turn_at(arrived_at=seconds.now) <= seconds.now

    with gate.foreground():
        assert gate.turn_at(arrived_at=seconds.now) == seconds.now + SLOW_SECONDS


def test_a_refresh_that_is_late_gives_way_to_no_more_saves(gate):
    with gate.foreground():
        assert gate.turn_at(arrived_at=100 - MOST_DELAY_SECONDS) == 100


def test_even_late_refreshes_start_one_at_a_time(gate):
    with gate.refresh(arrived_at=0):
        assert gate.turn_at(arrived_at=0) == 100 + SLOW_SECONDS


def test_a_request_that_fails_holds_nothing_back(gate):
    with pytest.raises(ZeroDivisionError), gate.refresh(arrived_at=100), gate.foreground():
        raise ZeroDivisionError

    assert gate.turn_at(arrived_at=100) == 100


def test_a_refresh_that_hangs_does_not_stop_the_next():
    gate = PriorityGate()

    def refresh():
        with gate.refresh(arrived_at=time.monotonic()):
            return "answered"

    with ThreadPoolExecutor(1) as pool, gate.refresh(arrived_at=time.monotonic()):
        assert pool.submit(refresh).result(PATIENCE) == "answered"


@pytest.fixture(params=["waitress", "gunicorn"])
def send(request, monkeypatch):
    """Give a server's thread pools a raw request, and the function that is to answer it."""
    for name in ("SLOW_SECONDS", "RUSH_SECONDS", "MOST_DELAY_SECONDS"):
        monkeypatch.setattr(request_priority, name, 10 * PATIENCE)
    monkeypatch.setattr(dispatcher, "warm_up_threads", lambda submit, threads: None)

    def to_waitress(raw, answer):
        parsed = HTTPRequestParser(Adjustments())
        parsed.received(raw)
        pools.add_task(SimpleNamespace(requests=[parsed], service=answer, cancel=answer))

    def to_gunicorn(raw, answer):
        client, server = map(stack.enter_context, socket.socketpair())
        client.sendall(raw)
        pools.submit(lambda conn: answer(), SimpleNamespace(sock=server))

    with ExitStack() as stack:
        if request.param == "waitress":
            pools = dispatcher.PriorityDispatcher(threads=2)
            yield to_waitress
            pools.shutdown()
        else:
            pools = PriorityPool(threads=2)
            yield to_gunicorn
            pools.shutdown(wait=False)


def held_until(started, released):
    return lambda: started.set() or released.wait(PATIENCE)


@pytest.mark.parametrize("raw", [SAVE, PAGE])
def test_a_crowd_of_refreshes_keeps_no_other_request_waiting(send, raw):
    started, released, answered = Event(), Event(), Event()
    for _ in range(20):
        send(REFRESH, held_until(started, released))
    assert started.wait(PATIENCE)

    send(raw, answered.set)

    assert answered.wait(PATIENCE / 2)
    released.set()


def test_a_refresh_starts_once_the_save_has_ended(send):
    started, released, refreshed, page_shown = Event(), Event(), Event(), Event()
    send(SAVE, held_until(started, released))
    assert started.wait(PATIENCE)

    send(REFRESH, refreshed.set)
    send(PAGE, page_shown.set)

    assert page_shown.wait(PATIENCE)
    assert not refreshed.is_set()
    released.set()
    assert refreshed.wait(PATIENCE)


def test_the_refreshed_element_has_the_id_that_the_servers_look_for():
    layout = (ROOT / "templates/layouts/_live.html").read_text()

    assert f'id="{request_priority.LIVE_ELEMENT}"' in layout
