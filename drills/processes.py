"""Processes and ports that are the drill's own."""

import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from drills.waiting import PATIENCE, DrillError

LOOPBACK = "127.0.0.1"


def reserve_port(stack: ExitStack) -> int:
    """A free port. On Linux it stays ours while its server is down, so no stranger answers."""
    holder = stack.enter_context(socket.socket())
    holder.bind((LOOPBACK, 0))
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    port: int = holder.getsockname()[1]
    if sys.platform != "linux":
        holder.close()
    return port


class Process:
    """A command and its children, which live and die together, as in a container."""

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        *,
        folder: Path,
        env: Mapping[str, str],
        restarts: bool = True,
        killed_by: signal.Signals = signal.SIGKILL,
        **account: Any,
    ) -> None:
        self.name, self.log = name, folder / f"{name}.log"
        self._command, self._restarts, self._killed_by = command, restarts, killed_by
        self._options = {"cwd": folder, "env": env, "start_new_session": True, **account}
        self._running: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self.log.open("ab") as log:
            self._running = subprocess.Popen(
                self._command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self._options
            )

    def run(self) -> None:
        """For a command that ends by itself."""
        self.start()
        assert self._running
        try:
            if self._running.wait(PATIENCE):
                raise DrillError(f"{self.name} failed:\n{self.last_lines()}")
        finally:
            self.kill()

    def restart(self) -> None:
        if not self._restarts:
            raise DrillError(f"docker-compose.yml would not restart {self.name}.")
        self.start()

    def kill(self) -> None:
        if self._running:
            self.send_signal(self._killed_by)
            self._running.wait()
            self._running = None

    def kill_if(self, caught: Callable[[], bool]) -> bool:
        """It is frozen for the question, so that the answer still holds when it dies."""
        self.require_alive()
        with self.frozen():
            if found := caught():
                self.kill()
            return found

    def stop(self) -> None:
        """End it as a supervisor would, letting it close its files."""
        if self._running:
            self.send_signal(signal.SIGTERM)
            self._running.wait(PATIENCE)
            self.kill()

    @contextmanager
    def frozen(self) -> Iterator[None]:
        self.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.send_signal(signal.SIGCONT)

    def require_alive(self) -> None:
        if self._running and self._running.poll() is not None:
            raise DrillError(f"{self.name} ended by itself:\n{self.last_lines()}")

    def last_lines(self) -> str:
        return "\n".join(self.log.read_text(errors="replace").splitlines()[-25:])

    def send_signal(self, number: signal.Signals) -> None:
        if self._running:
            with suppress(ProcessLookupError):
                os.killpg(self._running.pid, number)
