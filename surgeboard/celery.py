"""The Celery app, and what beat runs."""

import os
from datetime import UTC, datetime

from celery import Celery
from celery.schedules import crontab
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "surgeboard.settings")


def route(name: str, *arguments: object, **details: object) -> dict[str, int]:
    """Redis hands out priority 0 first, and that is the default.

    Every report queues the followers. In one line with them, reminders would expire unrun.
    """
    if name in (*settings.JOURNAL_FOLLOWERS, "facilities.journal.run_followers"):
        return {"priority": 6}
    return {"priority": 3} if name == "alerts.tasks.deliver" else {}


app = Celery("surgeboard")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.conf.task_routes = [route]
app.conf.beat_schedule = {
    # The sweep asks the database what is due, so one that waited in the queue adds nothing.
    "sweep": {
        "task": "surgeboard.tasks.sweep",
        "schedule": crontab(),
        "options": {"expires": 60},
        # So beat sweeps as it starts: something may have fallen due while it was down.
        "last_run_at": datetime(2000, 1, 1, tzinfo=UTC),
    },
    # A retry, a lease that has run out or a task that Redis lost does not wait for the sweep.
    "outbox": {"task": "alerts.tasks.deliver_due", "schedule": 5, "options": {"expires": 5}},
}
