"""The two versions of the code, and calling a function in a child process under one of them."""

import os
import pickle
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

RELEASE = "5dd1ab7"
CHECKOUT = Path(__file__).resolve().parents[1]
# An operator's own settings must not reach the servers that are measured.
_INHERITED = ("HOME", "LANG", "LC_", "LD_LIBRARY_PATH", "PG", "TMPDIR")


class Version(NamedTuple):
    name: str
    root: Path

    @property
    def is_release(self) -> bool:
        return self.root != CHECKOUT

    def environment(self) -> dict[str, str]:
        return {
            **{name: value for name, value in os.environ.items() if name.startswith(_INHERITED)},
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": f"{self.root}{os.pathsep}{self.root / 'benchmarks' / 'startup'}",
        }

    def call(self, function: str, *arguments: object, env: Mapping[str, str] | None = None) -> Any:
        """Return what "module:function" returns in a new process."""
        with TemporaryDirectory(prefix="surgeboard-") as folder:
            exchange = Path(folder) / "call.pickle"
            exchange.write_bytes(pickle.dumps(arguments))
            command = [sys.executable, "-m", "benchmarks.in_process", function, str(exchange)]
            done = subprocess.run(command, cwd=self.root, env={**self.environment(), **(env or {})})
            if done.returncode:
                raise RuntimeError(f"{function} failed.")
            return pickle.loads(exchange.read_bytes())


PRESENT = Version("present code", CHECKOUT)


def extract_release(folder: Path) -> Version | None:
    """Unpack the release with today's benchmark in it, or return None if git does not have it."""
    if not shutil.which("git"):
        return None
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        return None
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    shutil.rmtree(folder / "benchmarks")
    shutil.copytree(CHECKOUT / "benchmarks", folder / "benchmarks")
    return Version(f"release {RELEASE}", folder.resolve())
