"""A beat scheduler that carries on when the clock is set back."""

import time
from datetime import UTC, datetime
from typing import Any

from celery.beat import Scheduler

LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)
STEP_SECONDS = 1  # a smaller correction only delays a task by as much


class MonotonicScheduler(Scheduler):
    """A scheduler that runs every task at once when the clock is set back.

    Celery's own waits until the clock is again past each task's last run, which may be hours.
    """

    _offset: float | None = None  # of the clock from the monotonic one, at the last tick

    def tick(self, *args: Any, **kwargs: Any) -> float:
        offset = time.time() - time.monotonic()
        if self._offset is not None and offset < self._offset - STEP_SECONDS:
            for entry in self.schedule.values():
                entry.last_run_at = LONG_AGO
            self.populate_heap()
        self._offset = offset
        return super().tick(*args, **kwargs)
