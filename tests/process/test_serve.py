import json
import signal
import socket
import sqlite3
from contextlib import closing
from urllib.error import HTTPError

import pytest

from tests.mail_server import free_port
from tests.process.installation import Visitor

pytestmark = pytest.mark.process
SERVE = ("surgeboard", "serve", "--port", "0")


def test_reminders_go_out_under_serve_alone(site, reminder_to):
    before = site.add_hospital_that_is_due("1")
    server = site.start(*SERVE)
    address = server.address()
    assert f"{address}/" in reminder_to(before)

    # The sweep at the start is over, so only beat can find this one.
    assert f"{address}/" in reminder_to(site.add_hospital_that_is_due("2"))
    assert "Mail is off" not in server.output
    assert "Traceback" not in server.output


def test_serve_uses_the_database_and_broker_it_is_given(
    site, postgres_if_offered, redis_server, reminder_to
):
    nurse = site.add_hospital_that_is_due("1")
    server = site.start(*SERVE)
    assert server.address() in reminder_to(nurse)
    assert server.stop() == 0
    assert "Traceback" not in server.output


def test_pages_are_served_while_redis_is_down(site, redis_server):
    redis_server.stop()
    server = site.start(*SERVE)
    assert "csrfmiddlewaretoken" in Visitor(server.address()).get(server.says(r"once:\n(\S+)")[1])
    assert server.stop() == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_first_start_offers_set_up_and_stops_cleanly(site, number):
    server = site.start(*SERVE)
    address = server.address()
    link = server.says(r"once:\n(\S+)")[1]
    assert address.startswith("http://127.0.0.1:")
    assert link.startswith(address)
    assert 'type="password"' in Visitor(address).get(link)
    assert "Mail is off" in server.output
    assert link in site.run("surgeboard", "prepare").stdout

    assert server.stop(number) == 0
    assert server.output.endswith("Press Ctrl+C to stop.\nStopped.\n")


def test_a_named_host_is_answered_and_used_in_links(site):
    server = site.start(*SERVE, "--host", "localhost")
    address = server.address()
    assert address.startswith("http://localhost:")
    assert Visitor(address).get("/healthz")


def test_behind_a_proxy_links_use_the_public_address(site):
    site.env["SURGEBOARD_URL"] = "https://surge.example.org"
    port = free_port()
    server = site.start("surgeboard", "serve", "--port", str(port))
    assert server.address() == "https://surge.example.org"
    assert server.says(r"once:\n(\S+)")[1].startswith("https://surge.example.org/")

    assert Visitor(f"http://127.0.0.1:{port}", Host="surge.example.org").get("/healthz")
    with pytest.raises(HTTPError, match="400"):
        Visitor(f"http://127.0.0.1:{port}", Host="other.example.org").get("/healthz")


def test_behind_a_proxy_the_journal_has_the_callers_address(site):
    site.env["SURGEBOARD_URL"] = public = "https://surge.example.org"
    site.add_hospital_that_is_due("1")
    port, token = free_port(), "x" * 32
    site.start("surgeboard", "serve", "--port", str(port)).address()

    headers = {"Host": "surge.example.org", "Origin": public, "X-Forwarded-For": "192.0.2.7"}
    caller = Visitor(f"http://127.0.0.1:{port}", Cookie=f"__Host-csrftoken={token}", **headers)
    caller.get("/accounts/login/", f"csrfmiddlewaretoken={token}&login=nurse1&password=x".encode())

    with closing(sqlite3.connect(site.data / "surgeboard.sqlite3")) as database:
        [[data]] = database.execute(
            "SELECT data FROM facilities_journalentry WHERE action = 'login.failed'"
        )
    assert json.loads(data)["address"] == "192.0.2.7"


def test_a_port_in_use_gets_a_plain_message(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = site.run("surgeboard", "serve", "--port", str(port), check=False)
    assert done.returncode == 1
    assert done.stderr.endswith(f"Port {port} is in use. Choose another with --port.\n")
    assert "Traceback" not in done.stderr


def test_serve_writes_nothing_in_the_current_folder(site, reminder_to):
    nurse = site.add_hospital_that_is_due("1")
    before = set(site.folder.iterdir())
    server = site.start(*SERVE)
    reminder_to(nurse)
    assert server.stop() == 0
    assert {path.name for path in set(site.folder.iterdir()) - before} == {"0.log"}


@pytest.mark.parametrize("seconds", [0, 2], ids=["at the start", "while serving"])
@pytest.mark.parametrize(
    ("broken", "said"),
    [
        ("celery.beat.Scheduler.tick", "The scheduler stopped (OSError: No room)."),
        ("celery.worker.WorkController.start", "The worker stopped (OSError: No room)."),
    ],
    ids=["beat", "worker"],
)
def test_serve_fails_when_its_worker_or_beat_dies(site, broken, said, seconds):
    program = f"""
import time, celery.beat, celery.worker, surgeboard.cli
def fail(self):
    time.sleep({seconds})
    raise OSError("No room")
{broken} = fail
surgeboard.cli.main()
"""
    done = site.run("python", "-c", program, *SERVE[1:], check=False)
    assert done.returncode == 1
    assert said in done.stderr
    assert "Traceback" not in done.stderr
