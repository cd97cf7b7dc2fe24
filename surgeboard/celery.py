"""The Celery app, and the sweep that beat runs each minute."""

import os

from celery import Celery
from celery.schedules import crontab

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "surgeboard.settings")

app = Celery("surgeboard")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.conf.beat_schedule = {
    # The sweep asks the database what is due, so one that waited in the queue adds nothing.
    "sweep": {"task": "surgeboard.tasks.sweep", "schedule": crontab(), "options": {"expires": 60}},
}
