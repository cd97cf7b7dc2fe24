import pytest

from tests.cast import ROOT

pytestmark = pytest.mark.process
IN_ORDER = ["surge.tasks.chase_worksheets", "alerts.tasks.deliver", "regional.tasks.roll_up"]
PROGRAM = """
import sys
from surgeboard.celery import app
for name in sys.argv[1:]:
    app.send_task(name)
with app.connection() as connection:
    for _ in sys.argv[1:]:
        print(connection.default_channel.basic_get("celery", no_ack=True).headers["task"])
"""


def test_on_redis_a_reminder_overtakes_the_work_that_reports_have_queued(site, redis_server):
    site.env["PYTHONPATH"] = str(ROOT)

    taken = site.run("python", "-c", PROGRAM, *reversed(IN_ORDER)).stdout.split()

    assert taken == IN_ORDER
