"""Runs the examples of docs/integrating/api-guide.md as printed, against a live server."""

import json
import os
import re
import subprocess
import sys
from datetime import UTC, timedelta

import pytest
from django.utils import timezone
from time_machine import escape_hatch

from alerts.models import Attempt, Delivery, Webhook
from alerts.webhooks.signing import new_secret
from bscet.models import Census
from facilities.access import Actor
from facilities.services.tokens import issue_token
from statewide.services import report_status
from tests.alerts.test_webhooks import add, work
from tests.cast import ROOT, STRAINED, api_as, report
from tests.mail_server import free_port

GUIDE = (ROOT / "docs" / "integrating" / "api-guide.md").read_text()
EXAMPLES = dict(re.findall(r"```(?:sh|python)\n# (\S+)\n(.*?)```", GUIDE, re.DOTALL))


def real_time():
    return escape_hatch.datetime.datetime.now(UTC).replace(microsecond=0)


@pytest.fixture
def folder(tmp_path):
    for name, code in EXAMPLES.items():
        (tmp_path / name).write_text(code)
    return tmp_path


@pytest.fixture
def run(live_server, folder, hospital):
    def run_as(person, name):
        token = issue_token(actor=Actor.operator(), person=person, name="Guide", now=timezone.now())
        env = {"API": f"{live_server.url}/api/v1", "TOKEN": token, "PATH": os.environ["PATH"]}
        env |= {"REGION": "harbor", "FACILITY": "0042"}
        program = ["sh", "-e"] if name.endswith(".sh") else [sys.executable]
        done = subprocess.run([*program, name], cwd=folder, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    return run_as


def test_every_example_is_run_here():
    assert GUIDE.count("```") == 2 * len(EXAMPLES)
    assert set(EXAMPLES) == {
        *("client.py", "status.sh", "status.py", "census.sh", "census.py"),
        *("changes.sh", "changes.py", "receiver.py"),
    }


def test_pulling_a_status(run, dispatcher, hospital, next_door, clock):
    report(hospital, STRAINED)
    open_ed = {"diversion": "open"}
    report_status(actor=Actor.operator(), facility=hospital, values=open_ed, now=timezone.now())

    body, again = run(dispatcher, "status.sh")
    fresh = run(dispatcher, "status.py")
    clock(timezone.now() + timedelta(days=2))

    assert (len(json.loads(body)["facilities"]), again) == (2, "304")
    silent = "St. Anne: EMS not reported, surge not reported"
    assert fresh == ["Mercy General: EMS open, surge orange", silent, "Unchanged"]
    assert "Mercy General: EMS open (stale), surge orange (stale)" in run(dispatcher, "status.py")


def test_pushing_counts(run, folder, nurse, supervisor, clock):
    clock(real_time() + timedelta(minutes=10))
    unit = {"name": "3 East", "baseline": 32, "tier": 1}
    added = api_as(supervisor).post("/api/v1/facilities/0042/units/", unit)
    assert added.status_code == 201, added.content

    assert json.loads(run(nurse, "census.sh")[0])["occupied"] == 29
    (folder / "counts.csv").write_text(f"unit,occupied,observed_at\n3 East,30,{timezone.now()}\n")
    assert run(nurse, "census.py") == run(nurse, "census.py") == ["3 East: 30"]
    assert sorted(Census.objects.values_list("occupied", flat=True)) == [29, 30]


def test_following_the_changes(run, nurse, hospital):
    assert json.loads(run(nurse, "changes.sh")[0])["results"] == []
    assert run(nurse, "changes.py") == []
    report(hospital)
    assert run(nurse, "changes.py") == ["0042 worksheet.reported"]
    assert run(nurse, "changes.py") == []


def test_verifying_a_webhook(folder, receiver, supervisor, hospital, clock):
    port = free_port()
    webhook = add(supervisor, hospital, f"http://127.0.0.1:{port}/")
    report(hospital)
    env = {"PORT": str(port), "WEBHOOK_SECRET": webhook.secret}
    command = [sys.executable, "receiver.py"]

    def send(moment, secret):
        clock(moment)
        Webhook.objects.update(secret=secret)
        Delivery.objects.filter(channel=webhook.channel).update(
            state="waiting", next_attempt_at=moment
        )
        work()
        return Attempt.objects.first().status

    with subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.PIPE, text=True) as it:
        try:
            assert "Listening" in it.stdout.readline()
            late = send(real_time() - timedelta(hours=1), webhook.secret)
            wrong = send(real_time(), new_secret())
            right = [send(real_time(), webhook.secret) for _ in range(2)]
        finally:
            it.terminate()
        assert (late, wrong, right) == (401, 401, [204, 204])
        assert it.stdout.read() == "0042 worksheet.reported\n"
