import time
from collections.abc import Callable

PATIENCE = 240  # seconds: only so that a drill that is going to fail ends


class DrillError(Exception):
    """The drill could not go on, or the product did not keep a promise."""


def wait_for(what: str, find: Callable[[], object], *, every: float = 0.1) -> None:
    deadline = time.monotonic() + PATIENCE
    while not find():
        if time.monotonic() > deadline:
            raise DrillError(f"Waited {PATIENCE} seconds for {what}.")
        time.sleep(every)
