"""Has a release write the files that the tests open. It is run once for each release.

    python -m tests.releases.record 5dd1ab7 postgres://root@127.0.0.1/test

It needs git and pg_dump. In the release's folder it writes, for each kind of database, a ZIP of the
data folder, the database, a backup and what they hold. It writes `pages.txt` only if it is absent.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg2

HERE = Path(__file__).resolve().parent
PAGES_HEADING = """\
# Every page address of the release, and the title of the page that it leads to.
# Never remove a line or change an address. When a page moves, redirect its old address.
# Change a title only when the same page is renamed.
"""


@contextmanager
def new_database(server_url):
    name = f"test_surgeboard_{uuid4().hex}"
    with closing(psycopg2.connect(server_url)) as connection:
        connection.autocommit = True
        connection.cursor().execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
        finally:
            connection.cursor().execute(f"DROP DATABASE {name} WITH (FORCE)")


def environment(data, database_url):
    """That of an installation with this data folder, and nothing of a real one."""
    return {
        **{name: os.environ[name] for name in ("PATH", "LD_LIBRARY_PATH") if name in os.environ},
        "DJANGO_SETTINGS_MODULE": "surgeboard.settings",
        "SURGEBOARD_DATA_DIR": str(data),
        "SURGEBOARD_URL": "http://testserver",
        "DATABASE_URL": database_url,
    }


def record(release, server_url):
    with tempfile.TemporaryDirectory() as scratch, new_database(server_url) as postgres:
        code = Path(scratch) / "code"
        subprocess.run(
            ["git", "archive", "-o", f"{code}.tar", release], cwd=HERE.parents[1], check=True
        )
        shutil.unpack_archive(f"{code}.tar", code, filter="data")
        shutil.copytree(HERE, code / "tests" / "releases", dirs_exist_ok=True)
        for vendor, url in ("sqlite", ""), ("postgresql", postgres):
            folder = Path(scratch) / vendor
            (folder / "data").mkdir(parents=True)
            (folder / "data" / "secret_key").write_text("only-for-tests-of-a-release")
            inside = f"from tests.releases.record import write; write({str(folder)!r})"
            env = environment(folder / "data", url)
            subprocess.run([sys.executable, "-c", inside], cwd=code, env=env, check=True)
            if url:
                (folder / "database.sql").write_text(_dump(url), newline="")
            pages = (folder / "pages.txt").replace(Path(scratch) / "pages.txt")
            shutil.make_archive(HERE / release / vendor, "zip", folder)
        if not (HERE / release / "pages.txt").exists():
            shutil.copy(pages, HERE / release)


def _dump(url):
    """Plain SQL, without the commands that only psql knows."""
    command = ["pg_dump", "--inserts", "--no-owner", "--no-privileges", url]
    dump = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    return re.sub(r"(?m)^\\(un)?restrict .*$", "", dump)


def write(folder):
    """The part that runs on the release's code."""
    import django
    import time_machine

    django.setup()
    from django.core.management import call_command
    from django.db import connection, transaction

    from surgeboard.backup import schema
    from tests import cast
    from tests.releases import stored, story

    folder = Path(folder)
    with time_machine.travel(cast.at("10:05").timestamp(), tick=False):
        call_command("prepare")
        with tempfile.TemporaryDirectory() as scratch:
            kept = story.tell(Path(scratch))
        with transaction.atomic():
            titles = stored.titles_at(kept["addresses"], kept["password"])
            transaction.set_rollback(True)
        call_command("backup", folder / "backup.zip")
    migrations = sorted(schema.applied())
    held = {"migrations": migrations, "rows": stored.rows_at(migrations), **kept}
    (folder / "held.json").write_text(json.dumps(held))
    lines = (f"{route:<58} {title}\n" for route, title in titles.items())
    (folder / "pages.txt").write_text(PAGES_HEADING + "".join(lines), encoding="utf-8")
    connection.close()


if __name__ == "__main__":
    record(*sys.argv[1:])
