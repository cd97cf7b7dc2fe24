"""Stopping a production worker, whose children end with `os._exit`, while it sends."""

import asyncio
import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.alerts.pager_service import paging
from tests.cast import ROOT
from tests.process.installation import PATIENCE, wait_for

pytestmark = pytest.mark.process
SCRIPT = ("python", "-m", "tests.process.queue_backlog")


def test_a_stopping_worker_finishes_the_sends_under_way_and_leaves_the_rest(
    site, postgres_if_offered, redis_server, mail_server
):
    site.env |= {"EMAIL_URL": mail_server.url, "PYTHONPATH": str(ROOT)}
    mail_server.before_taking = lambda mail: asyncio.sleep(0.2)
    with paging() as service, ThreadPoolExecutor() as pool:
        site.run(*SCRIPT, "queue", service.url("hang"))
        celery = ("celery", "--app", "surgeboard.celery")
        worker = site.start(*celery, "worker", "--pool", "prefork", "--concurrency", "2")
        site.run(*celery, "call", "alerts.tasks.deliver_due")
        service.hanging.get(timeout=PATIENCE)
        wait_for(lambda: mail_server.messages, site.logs)

        stopped = pool.submit(worker.stop)
        worker.says("Warm shutdown")
        # The mail's task ends first. A child that did not wait for the page would be gone by now.
        while (count := len(mail_server.messages)) and not stopped.done():
            time.sleep(3)
            if count == len(mail_server.messages):
                break
        service.released.set()

        assert stopped.result() == 0
        assert [message["title"] for message in service.taken.queue] == ["a"]

    tried = json.loads(site.run(*SCRIPT, "tried").stdout)
    assert sorted(tried) == [["apprise", "sent"], *[["email", "sent"]] * len(mail_server.messages)]
    assert len(mail_server.messages) < 5000
    assert "Traceback" not in worker.output
