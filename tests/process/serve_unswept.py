"""Run as a script: `surgeboard serve`, whose sweep skips the outbox until a file `sweep` exists."""

import sys
from pathlib import Path

from celery import Celery

from surgeboard.cli import main

send_task = Celery.send_task


def send_unless_held(app, name, *arguments, **options):
    if name == "alerts.tasks.deliver_due" and not Path("sweep").exists():
        return None
    return send_task(app, name, *arguments, **options)


if __name__ == "__main__":
    Celery.send_task = send_unless_held
    sys.argv[1:] = ["serve", "--port", "0"]
    main()
