"""The two ways to run Surgeboard, each in a temporary folder, with mail and a load of its own."""

import os
import shlex
import shutil
import sqlite3
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import redis
import yaml

from drills import hospitals
from drills.load import Load, ask
from drills.mail import MailServer
from drills.postgres import Postgres
from drills.processes import LOOPBACK, Process, reserve_port
from drills.waiting import DrillError, wait_for

ROOT = Path(__file__).resolve().parent.parent
_INHERITED = ("LANG", "LC_ALL", "LD_LIBRARY_PATH")  # and so no setting of a real installation
_WRITING = "SELECT 1 FROM pg_stat_activity WHERE application_name = %s AND backend_xid IS NOT NULL"


class Installation:
    """All that it starts is ended, and all that it writes removed, when the stack closes."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self.folder = Path(stack.enter_context(TemporaryDirectory(prefix="surgeboard-drill-")))
        self.processes: dict[str, Process] = {}
        self.ports: list[int] = []
        self.load = Load([], [])
        self.reminders: list[hospitals.Reminder] = []
        self.mail = MailServer(reserve_port(stack))
        stack.callback(self.mail.stop)
        self.mail.start()
        self._env = {name: os.environ[name] for name in _INHERITED if name in os.environ} | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": str(ROOT),
            "PYTHONUNBUFFERED": "1",
            "HOME": str(self.folder),
            "TMPDIR": str(self.folder),
            "SURGEBOARD_DATA_DIR": str(self.folder / "data"),
            "EMAIL_URL": self.mail.url,
        }

    def start(self, *, reporting: int, silent: int) -> None:
        raise NotImplementedError

    def connect(self) -> Any:
        raise NotImplementedError

    def is_whole(self) -> bool:
        return all(ask(port, "/healthz")[0] == 200 for port in self.ports)

    def administrator_sees(self, path: str) -> str:
        status, body = ask(self.ports[0], path, Cookie=self.spare.cookie)
        if status != 200:
            raise DrillError(f"{path} answered {status} to an administrator.")
        return body.decode()

    def wait_for(self, what: str, find: Callable[[], object], *, every: float = 0.1) -> None:
        """Ends at once if a process dies unasked, or a client gets an answer that it should not."""

        def look() -> object:
            for process in self.processes.values():
                process.require_alive()
            if self.load.wrong_answers:
                raise DrillError(self.load.wrong_answers[0])
            return find()

        wait_for(what, look, every=every)

    def _process(self, name: str, command: str, *, restarts: bool = True) -> Process:
        # So that PostgreSQL and the mail server can tell which process they are talking to.
        env = self._env | {"PGAPPNAME": name, "SURGEBOARD_MAIL_FROM": f"{name}@example.org"}
        words = shlex.split(command)
        process = Process(name, words, folder=self.folder, env=env, restarts=restarts)
        self._stack.callback(process.kill)
        self.processes[name] = process
        return process

    def _add_hospitals(self, reporting: int, silent: int) -> None:
        self._process("hospitals", f"python -m drills.hospitals {reporting} {silent}").run()
        reporters, self.reminders = hospitals.read(self.folder)
        self.spare = hospitals.read_spare(self.folder)
        self.load = Load(reporters, self.ports)

    def _start_load(self) -> None:
        self.wait_for("every process to start", self.is_whole)
        self._stack.callback(self.load.stop)
        self.load.start()


class Production(Installation):
    """The services of docker-compose.yml, with a second web process and a second worker."""

    WEBS, WORKERS = ("web-1", "web-2"), ("worker-1", "worker-2")

    def start(self, *, reporting: int, silent: int) -> None:
        if not shutil.which("redis-server"):
            raise DrillError("The drill needs redis-server on the PATH.")
        self._services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
        self.postgres = Postgres(self._stack)
        self.processes["postgres"] = self.postgres.process
        self._redis_port, *self.ports = (reserve_port(self._stack) for _ in range(3))
        self._env |= {
            "DATABASE_URL": self.postgres.url,
            "PGPASSWORD": self.postgres.password,
            "REDIS_URL": f"redis://{LOOPBACK}:{self._redis_port}/0",
            "SURGEBOARD_URL": f"http://{LOOPBACK}:{self.ports[0]}",
        }
        self._service("redis", f"--bind {LOOPBACK} --port {self._redis_port}").start()
        self.wait_for("PostgreSQL to start", self.postgres.answers)
        self._service("prepare").run()
        self._add_hospitals(reporting, silent)
        for name, port in zip(self.WEBS, self.ports, strict=True):
            self._service(name, port=port).start()
        for name in self.WORKERS:
            self._service(name, f"--hostname celery@{name}").start()
        self._service("beat").start()
        self._start_load()

    def connect(self) -> Any:
        return self.postgres.connect()

    def is_writing(self, name: str) -> bool:
        return self.postgres.any_row(_WRITING, name)

    def restarts(self, name: str) -> bool:
        policy = self._services[name.partition("-")[0]].get("restart")
        return policy in ("always", "unless-stopped")

    def is_whole(self) -> bool:
        return self._workers_taking_tasks() == len(self.WORKERS) and super().is_whole()

    def _workers_taking_tasks(self) -> int:
        """A ping would not do: a worker can answer one and still have stopped reading its queue."""
        try:
            with redis.Redis.from_url(self._env["REDIS_URL"]) as server:
                return sum(client["cmd"] == "brpop" for client in server.client_list())
        except redis.RedisError:
            return 0

    def _service(self, name: str, options: str = "", *, port: int = 0) -> Process:
        command = self._services[name.partition("-")[0]]["command"]
        if port:
            if "0.0.0.0:8000" not in command:
                raise DrillError(f"Cannot move this to a port of the drill's own: {command}")
            command = command.replace("0.0.0.0:8000", f"{LOOPBACK}:{port}")
        return self._process(name, f"{command} {options}", restarts=self.restarts(name))


class Embedded(Installation):
    def start(self, *, reporting: int, silent: int) -> None:
        self.ports = [reserve_port(self._stack)]
        self._process("prepare", "surgeboard prepare").run()
        self._add_hospitals(reporting, silent)
        self.serve()
        self._start_load()

    def serve(self, program: str = "surgeboard") -> None:
        self._process("serve", f"{program} serve --port {self.ports[0]}").start()

    def connect(self, timeout: float = 60) -> sqlite3.Connection:
        return sqlite3.connect(self.folder / "data" / "surgeboard.sqlite3", timeout=timeout)
