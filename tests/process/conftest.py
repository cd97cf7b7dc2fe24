import os
import shutil
from contextlib import closing
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg2
import pytest

from tests.mail_server import free_port
from tests.process.installation import Installation, wait_for


@pytest.fixture
def site(tmp_path):
    installation = Installation(tmp_path)
    yield installation
    installation.close()


@pytest.fixture
def reminder_to(site, mail_server):
    """Turns mail on, and gives a function that waits for the reminder to an address."""
    site.env["EMAIL_URL"] = mail_server.url

    def wait(address):
        def reminders():
            return [mail for mail in mail_server.to(address) if "is due" in mail["Subject"]]

        [reminder] = wait_for(reminders, site.logs)
        return reminder.get_content()

    return wait


@pytest.fixture
def redis_server(site):
    """A server of the test's own, because a worker would take other people's tasks."""
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs redis-server on PATH")
    port = str(free_port())
    server = site.start("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "")
    server.says("Ready to accept")
    site.env["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
    return server


@pytest.fixture
def postgres_if_offered(site):
    """A new database on the server that TEST_DATABASE_URL names. Without one, SQLite stays."""
    url = os.environ.get("TEST_DATABASE_URL")
    if not url:
        yield
        return
    name = f"test_surgeboard_{uuid4().hex}"
    with closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        connection.cursor().execute(f"CREATE DATABASE {name}")
        site.env["DATABASE_URL"] = urlsplit(url)._replace(path=f"/{name}").geturl()
        yield
        site.close()
        connection.cursor().execute(f"DROP DATABASE {name} WITH (FORCE)")
