"""A new PostgreSQL cluster in a temporary folder."""

import os
import pwd
import secrets
import shutil
import signal
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psycopg2

from drills.processes import LOOPBACK, Process, reserve_port
from drills.waiting import DrillError


class Postgres:
    def __init__(self, stack: ExitStack) -> None:
        programs, account = _programs(), _account()
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="surgeboard-drill-")))
        port = reserve_port(stack)
        self.password = secrets.token_hex(16)
        self.url = f"postgres://surgeboard@{LOOPBACK}:{port}/postgres"
        (folder / "password").write_text(self.password)
        if account:
            for path in folder, folder / "password":
                os.chown(path, account["user"], account["group"])
        create = "-D data -U surgeboard --pwfile password -A scram-sha-256 -E UTF8 --no-sync"
        serve = f"-D data -h {LOOPBACK} -p {port} -c unix_socket_directories="
        options = {"folder": folder, "env": {"LC_ALL": "C"}, **account}
        Process("initdb", [f"{programs}/initdb", *create.split()], **options).run()
        # Its children leave its process group. On SIGQUIT it ends them, and writes nothing out.
        command = [f"{programs}/postgres", *serve.split()]
        self.process = Process("postgres", command, killed_by=signal.SIGQUIT, **options)
        stack.callback(self.process.kill)
        self.process.start()

    def connect(self) -> Any:
        return psycopg2.connect(self.url, password=self.password, connect_timeout=30)

    def answers(self) -> bool:
        try:
            self.connect().close()
        except psycopg2.OperationalError:
            return False
        return True

    def any_row(self, query: str, *values: str) -> bool:
        with closing(self.connect()) as connection:
            cursor = connection.cursor()
            cursor.execute(query, values)
            return cursor.fetchone() is not None


def _programs() -> Path:
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    if shutil.which("pg_config"):
        said = subprocess.run(["pg_config", "--bindir"], capture_output=True, text=True)
        folders.insert(0, Path(said.stdout.strip()))
    for folder in folders:
        if (folder / "initdb").exists():
            return folder
    raise DrillError("The drill needs PostgreSQL's initdb. Put its pg_config on the PATH.")


def _account() -> dict[str, Any]:
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
