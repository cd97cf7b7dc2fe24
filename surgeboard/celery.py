"""The Celery app, and what beat runs."""

import os
import sys
from datetime import UTC, datetime

from celery import Celery
from celery.schedules import crontab
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "surgeboard.settings")

# These followers take long and are not urgent.
SLOW_FOLLOWERS = ("regional.tasks.roll_up", "regional.tasks.look_ahead")


def route_task(name: str, *arguments: object, **details: object) -> dict[str, int]:
    """Give each task its priority. Redis hands out 0 first, and that is the default.

    So in a busy worker the sweep's tasks go first, then delivery, and then the followers.
    """
    if name in SLOW_FOLLOWERS:
        return {"priority": 9}
    if name in (*settings.JOURNAL_FOLLOWERS, "facilities.journal.run_followers"):
        return {"priority": 6}
    return {"priority": 3} if name == "alerts.tasks.deliver" else {}


app = Celery("surgeboard")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.conf.task_routes = [route_task]
# `facilities.db.queueing` sends each task at most once in so many seconds. An alert may wait for
# its follower's window and then for delivery's, which is the default of half a second.
app.conf.debounce_seconds = {
    "hospital.tasks.watch_journal": 1,
    "alerts.tasks.feed_webhooks": 1,
    "regional.tasks.look_ahead": 5,
    "regional.tasks.roll_up": 10,
}
# Celery's Django fixup closes the database connection around every task, or with this setting
# after so many tasks. `surgeboard.tasks` applies Django's CONN_MAX_AGE and health checks instead.
app.conf.CELERY_DB_REUSE_MAX = sys.maxsize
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
