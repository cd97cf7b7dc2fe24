"""Run the `surgeboard` command with a fast clock, which SIGUSR1 corrects.

Only this process's clock is changed.
"""

import signal
import time
from datetime import timedelta

import time_machine

from surgeboard.cli import main

FAST_BY = timedelta(hours=6)

if __name__ == "__main__":
    travel = time_machine.travel(time.time() + FAST_BY.total_seconds())
    travel.start()
    signal.signal(signal.SIGUSR1, lambda *_: travel.stop())
    main()
