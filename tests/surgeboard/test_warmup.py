from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import OperationalError, connection, connections
from django.template import engines
from django.template.loaders.filesystem import Loader

from surgeboard.warmup import warm_up, warm_up_threads
from tests.cast import pages_as

THREADS = 3


def test_it_needs_no_database():
    warm_up()  # This test has no database, so a query would raise an error.

    assert engines["django"].engine.template_loaders[0].get_template_cache


def test_the_first_board_compiles_no_template(dispatcher, hospital, monkeypatch):
    engines["django"].engine.template_loaders[0].reset()
    warm_up()
    read, get_contents = [], Loader.get_contents
    monkeypatch.setattr(
        Loader,
        "get_contents",
        lambda self, origin: read.append(origin) or get_contents(self, origin),
    )

    assert pages_as(dispatcher).get(hospital.region.get_absolute_url()).status_code == 200
    assert read == []


def connected_after_warming_up():
    all_threads = Barrier(THREADS)

    def is_connected(_):
        all_threads.wait(60)
        try:
            return connection.connection is not None
        finally:
            connection.close()

    with ThreadPoolExecutor(THREADS) as pool:
        warm_up_threads(pool.submit, THREADS)
        return list(pool.map(is_connected, range(THREADS)))


@pytest.mark.django_db(transaction=True)
def test_every_thread_of_a_pool_gets_its_connection():
    assert connected_after_warming_up() == [True] * THREADS


@pytest.mark.django_db(transaction=True)
def test_a_server_starts_with_the_database_down(monkeypatch):
    def refuse(self, parameters):
        raise OperationalError("connection refused")

    monkeypatch.setattr(type(connections["default"]), "get_new_connection", refuse)

    assert connected_after_warming_up() == [False] * THREADS
