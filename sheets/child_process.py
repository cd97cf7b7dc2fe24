"""Running a workbook reader in a subprocess.

A damaged workbook can make the reader ask for more memory than there is. Rust then ends the
process, which no `except` can stop, so that process must not be the server.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from sheets.problems import SheetError

Result = TypeVar("Result")
MAX_MEMORY = 1536 * 1024 * 1024
MAX_SECONDS = 300
_REFUSAL = "The workbook is damaged, or too large to read. Save the sheet as CSV UTF-8."


def run_in_subprocess(read: Callable[[], Result]) -> Result:
    """Call `read` in a subprocess, and return its result or raise its SheetError.

    Both `read` and its result must be picklable.
    """
    try:
        child = subprocess.run(
            [sys.executable, "-m", __name__],
            input=pickle.dumps(read),
            capture_output=True,
            cwd=Path(__file__).parent.parent,
            timeout=MAX_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise SheetError(_REFUSAL) from error
    if child.returncode == 1:  # a Python exception, so the fault is ours and not the file's
        raise RuntimeError(child.stderr.decode(errors="replace"))
    if child.returncode:
        raise SheetError(_REFUSAL)
    result: Result | SheetError = pickle.loads(child.stdout)
    if isinstance(result, SheetError):
        raise result
    return result


def _child_main() -> None:
    # Windows has no such limits, and macOS may refuse them.
    with suppress(ImportError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    try:
        answer = pickle.dumps(pickle.load(sys.stdin.buffer)())
    except SheetError as error:
        answer = pickle.dumps(error)
    except MemoryError:
        answer = pickle.dumps(SheetError(_REFUSAL))
    sys.stdout.buffer.write(answer)


if __name__ == "__main__":
    _child_main()
