"""For a worker's `--include`: print each connection that it opens and each task that it ends."""

import os

from celery.signals import task_postrun
from django.db.backends.signals import connection_created
from django.dispatch import receiver


@receiver(connection_created)
def _connected(**details):
    os.write(1, b"Connected.\n")


@task_postrun.connect
def _ran(task, state, **details):
    os.write(1, f"Ran {task.name}: {state}\n".encode())
