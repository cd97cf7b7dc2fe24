"""An installation's real servers: those of its Compose file, or `surgeboard serve`."""

import asyncio
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import yaml

from benchmarks.clients.http import request
from benchmarks.installations import Installation
from benchmarks.mail import Mailbox, mail_server
from benchmarks.processes import HOST, PATIENCE, free_port, running
from benchmarks.resources import cpu_seconds

_COMPOSE_ADDRESS = "0.0.0.0:8000"
_COMPOSE_VARIABLE = re.compile(r"\$\{\w+(?::-([^${}]*)|[^${}]*)\}")  # the group is its default


class Servers(NamedTuple):
    port: int
    sessions: dict[str, int]  # each service's session id
    mailbox: Mailbox


@contextmanager
def production(site: Installation, *, web_only: bool = False) -> Iterator[Servers]:
    """Run Redis, and each service that the version's own Compose file builds and keeps running."""
    services = yaml.safe_load((site.version.root / "docker-compose.yml").read_text())["services"]
    with ExitStack() as stack:
        mailbox, redis = stack.enter_context(mail_server()), free_port()
        command = f"{services['redis']['command']} --bind {HOST} --port {redis}"
        sessions = {"redis": stack.enter_context(running(command, site.env, site.folder, redis))}
        web = free_port()
        for name, service in services.items():
            if "build" not in service or service["restart"] == "no" or (web_only and name != "web"):
                continue
            env = {
                **{key: _default(str(value)) for key, value in service["environment"].items()},
                **site.env,
                "REDIS_URL": f"redis://{HOST}:{redis}/0",
                "EMAIL_URL": mailbox.url,
                "SURGEBOARD_URL": f"http://{HOST}:{web}",
                "PYTHONWARNINGS": "ignore:You're running the worker with superuser",
                "GUNICORN_CMD_ARGS": "--log-level warning",
            }
            command = _default(service["command"]).replace(_COMPOSE_ADDRESS, f"{HOST}:{web}")
            port = web if name == "web" else 0
            sessions[name] = stack.enter_context(running(command, env, site.folder, port))
        yield _started(Servers(web, sessions, mailbox))


@contextmanager
def embedded(site: Installation) -> Iterator[Servers]:
    with mail_server() as mailbox:
        port, env = free_port(), {**site.env, "EMAIL_URL": mailbox.url}
        with running(f"surgeboard serve --port {port}", env, site.folder, port) as session:
            yield _started(Servers(port, {"serve": session}, mailbox))


def wait_until_idle(servers: Servers, seconds: float = 0.5) -> None:
    """Wait until the servers use under a tenth of a core, as after their start or a sweep."""
    deadline, before = time.monotonic() + PATIENCE, -1.0
    while (used := sum(map(cpu_seconds, servers.sessions.values()))) - before > seconds / 10:
        if time.monotonic() > deadline:
            raise RuntimeError("The servers stay busy with no requests to answer.")
        before = used
        time.sleep(seconds)


def _started(servers: Servers) -> Servers:
    """Make Compose's health check, since a server listens before it is ready."""
    if not asyncio.run(request(servers.port, "/healthz", {})).status:
        raise RuntimeError("The web server does not answer.")
    wait_until_idle(servers)
    return servers


def _default(text: str) -> str:
    """Return what Compose makes of the text when none of its variables is set."""
    while _COMPOSE_VARIABLE.search(text):
        text = _COMPOSE_VARIABLE.sub(lambda variable: variable[1] or "", text)
    return text
