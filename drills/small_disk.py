"""A small tmpfs in a private mount namespace, which can be filled without harm."""

import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from errno import ENOSPC
from pathlib import Path

from drills.waiting import DrillError

MEGABYTES = 48
_UNSHARE = ["unshare", "--map-root-user", "--mount"]


class SmallDisk:
    def __init__(self, holder: int, folder: Path) -> None:
        self.enter = f"nsenter --target {holder} --user --mount --preserve-credentials"
        self.folder = Path(f"/proc/{holder}/root{folder}")  # as seen from outside
        if shutil.disk_usage(self.folder).total != MEGABYTES << 20:
            raise DrillError("The drill's own disk was not mounted.")

    def fill(self) -> None:
        with (self.folder / "filler").open("ab", buffering=0) as filler:
            try:
                for _ in range(MEGABYTES + 1):
                    filler.write(bytes(1 << 20))
            except OSError as error:
                if error.errno != ENOSPC:
                    raise

    def make_room(self) -> None:
        (self.folder / "filler").unlink()


def is_available() -> bool:
    if not (shutil.which("unshare") and shutil.which("nsenter")):
        return False
    return subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode == 0


@contextmanager
def moved_to_small_disk(folder: Path) -> Iterator[SmallDisk]:
    """Cover the folder with a copy for commands that start with `enter`, and then copy it back."""
    script = f'mount -t tmpfs -o size={MEGABYTES}m tmpfs "$0" && echo mounted && exec cat'
    command = [*_UNSHARE, "sh", "-c", script, str(folder)]
    # The holder, and with it the disk, ends when its input closes.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout
        if not holder.stdout.readline():
            raise DrillError("Could not mount a tmpfs.")
        disk = SmallDisk(holder.pid, folder)
        shutil.copytree(folder, disk.folder, dirs_exist_ok=True)
        yield disk
        for stale in folder.iterdir():
            stale.unlink()
        shutil.copytree(disk.folder, folder, dirs_exist_ok=True)
