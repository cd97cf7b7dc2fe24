"""A real worker on its own Redis and PostgreSQL. There is no beat, so no sweep hides a loss."""

import time
from contextlib import ExitStack

import pytest
from redis import Redis

from drills.postgres import Postgres
from drills.waiting import DrillError
from tests.cast import ROOT
from tests.process.installation import wait_for

pytestmark = pytest.mark.process
CHILDREN = 2
REPORTS = 100  # from each of two processes
CONN_MAX_AGE = 60


@pytest.fixture
def postgres(site):
    with ExitStack() as stack:
        try:
            server = Postgres(stack)
        except DrillError as error:
            pytest.skip(str(error))
        wait_for(server.answers, server.process.last_lines)
        site.env |= {"DATABASE_URL": server.url, "PGPASSWORD": server.password}
        yield server


def test_bursts_share_follower_runs_and_connections_and_outlive_a_restart(
    site, postgres, redis_server, mail_server
):
    def send(code, reports):
        return site.start("python", "-m", "tests.process.burst", "send", code, str(reports))

    def wait_for_alerts(count):
        def arrived():
            return sum("on full diversion" in mail["Subject"] for mail in mail_server.messages)

        wait_for(lambda: arrived() == count, site.logs)

    site.env |= {"EMAIL_URL": mail_server.url, "PYTHONPATH": str(ROOT)}
    site.run("python", "-m", "tests.process.burst", "add_hospitals")
    with Redis.from_url(site.env["REDIS_URL"]) as broker:
        broker.flushdb()  # the tasks that setting up queued
    worker = site.start(
        *("celery", "--app", "surgeboard.celery", "worker", f"--concurrency={CHILDREN}"),
        *("--include", "tests.process.traced_worker", "--without-mingle"),
    )
    began = time.monotonic()

    for each in [send("0", REPORTS), send("1", REPORTS)]:
        each.says("Sent")
    wait_for_alerts(2)

    # A slower machine has more windows and older connections, so each bound grows with the time.
    burst, seconds = worker.output, time.monotonic() - began
    assert burst.count("Ran hospital.tasks.watch_journal") <= seconds + 2
    assert burst.count("Ran regional.tasks.roll_up") <= seconds / 10 + 2
    assert burst.count("Connected") <= CHILDREN * (1 + seconds // CONN_MAX_AGE)
    assert "FAILURE" not in worker.output
    advisory = "SELECT 1 FROM pg_locks WHERE locktype = 'advisory'"
    wait_for(lambda: not postgres.any_row(advisory), site.logs)

    postgres.process.kill()
    postgres.process.start()
    wait_for(postgres.answers, postgres.process.last_lines)
    send("2", 1)
    wait_for_alerts(3)
