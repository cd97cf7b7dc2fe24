"""Real servers on loopback, which last as long as a `with` block."""

import os
import shlex
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile

HOST = "127.0.0.1"
PATIENCE = 120  # seconds


def ports(first: int) -> Iterator[int]:
    """From `first` upward, or any that are free if it is 0."""
    for wanted in count(first, step=1 if first else 0):
        with socket.create_server((HOST, wanted)) as probe:  # fails if it is someone else's
            port = probe.getsockname()[1]
        yield port


@contextmanager
def running(command: str, *, port: int = 0, **env: str) -> Iterator[int]:
    """Give the process's id once it listens on `port`. What it logged is printed at the end."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with TemporaryFile("w+") as log:
        process = subprocess.Popen(
            shlex.split(command),
            env={**os.environ, "PATH": path, **env},
            stdout=subprocess.DEVNULL,
            stderr=log,
            start_new_session=True,
        )
        try:
            deadline = time.monotonic() + PATIENCE
            while port and not _listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"Could not start {command}")
                time.sleep(0.1)
            yield process.pid
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # with its children
            process.wait()
            log.seek(0)
            sys.stderr.write(log.read(5000))


@contextmanager
def mail_server(port: int) -> Iterator[str]:
    """Takes every message and keeps none. Gives its URL."""
    sink = f"python -m aiosmtpd --nosetuid --class aiosmtpd.handlers.Sink --listen {HOST}:{port}"
    with running(sink, port=port):
        yield f"smtp://{HOST}:{port}"


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
