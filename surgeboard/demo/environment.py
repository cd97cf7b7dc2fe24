"""The temporary environment in which the demo runs."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

REAL_SETTINGS = ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "SECRET_KEY", "SURGEBOARD_URL")


@contextmanager
def demo_environment() -> Iterator[None]:
    """Point the settings, which must not be loaded yet, at a new folder and at nothing real."""
    with tempfile.TemporaryDirectory(
        prefix="surgeboard-demo-", ignore_cleanup_errors=True
    ) as folder:
        for name in REAL_SETTINGS:
            os.environ.pop(name, None)
        os.environ.update(SURGEBOARD_DATA_DIR=folder, SURGEBOARD_DEMO="true")
        yield
