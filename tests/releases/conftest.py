"""An installation that the release wrote, opened by today's code."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from zipfile import ZipFile

import psycopg2
import pytest
from django.conf import global_settings
from django.contrib.contenttypes.models import ContentType
from django.db import connection

from surgeboard import settings as deployed
from surgeboard.data_dir import DataDir
from tests.cast import ROOT, at
from tests.releases.record import environment, new_database

RELEASE = Path(__file__).with_name("5dd1ab7")
# The command, at the moment when the release stopped.
COMMAND = f"""
import time_machine
from surgeboard.cli import main
time_machine.travel({at("10:05").timestamp()}, tick=False).start()
main()
"""


@dataclass
class Opened:
    data: Path
    held: dict


@pytest.fixture(scope="module", params=["upgraded", "sqlite backup", "postgresql backup"])
def opened(request, tmp_path_factory, django_db_setup, django_db_blocker):
    """Runs `prepare` or `restore` as an operator does, and points this process at the result."""
    folder, upgraded = tmp_path_factory.mktemp("release"), request.param == "upgraded"
    written_on = connection.vendor if upgraded else request.param.split()[0]
    with ZipFile(RELEASE / f"{written_on}.zip") as files:
        files.extractall(folder)
    data = folder / "data"
    with ExitStack() as stack:
        url, name = "", data / "surgeboard.sqlite3"
        if not upgraded:
            name.unlink(missing_ok=True)
        if connection.vendor == "postgresql":
            url = stack.enter_context(new_database(os.environ["TEST_DATABASE_URL"]))
            name = urlsplit(url).path[1:]
            if upgraded:
                with closing(psycopg2.connect(url)) as database, database:
                    database.cursor().execute((folder / "database.sql").read_bytes())
        arguments = ["prepare"] if upgraded else ["restore", folder / "backup.zip"]
        done = subprocess.run(
            [sys.executable, "-c", COMMAND, *arguments],
            cwd=ROOT,
            env=environment(data, url),
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        assert "secret key" not in done.stdout

        def connect_to(database):
            with django_db_blocker.unblock():
                connection.close()
            connection.settings_dict["NAME"] = str(database)
            ContentType.objects.clear_cache()

        stack.callback(connect_to, connection.settings_dict["NAME"])
        connect_to(name)
        yield Opened(data, json.loads((folder / "held.json").read_text()))


@pytest.fixture
def held(opened, db, clock, settings):
    """What the release left: its rows, and the passwords, tokens and links that it gave out."""
    settings.SECRET_KEY = DataDir(opened.data).secret_key()
    settings.PASSWORD_HASHERS = getattr(
        deployed, "PASSWORD_HASHERS", global_settings.PASSWORD_HASHERS
    )
    return opened.held
