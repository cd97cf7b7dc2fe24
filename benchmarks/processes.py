"""Child processes that last as long as a `with` block."""

import os
import shlex
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile

HOST = "127.0.0.1"
PATIENCE = 120  # seconds


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        port: int = probe.getsockname()[1]
        return port


@contextmanager
def running(command: str, env: Mapping[str, str], folder: str, port: int = 0) -> Iterator[int]:
    """Give the id of the process and of its session, once it listens on `port` if one is given.

    What it logged is printed at the end.
    """
    with TemporaryFile("w+") as log:
        process = subprocess.Popen(
            shlex.split(command),
            env=env,
            cwd=folder,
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


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
