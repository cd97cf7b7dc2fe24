"""The heartbeats of background tasks."""

from django.db import models


class Heartbeat(models.Model):
    """How the sweep, or one of the tasks that it starts, last ended."""

    task = models.CharField(max_length=100, primary_key=True)
    succeeded_at = models.DateTimeField(null=True)
    failed_at = models.DateTimeField(null=True)
    failures = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)  # the last one's type alone: its text may hold a secret

    def __str__(self) -> str:
        return self.task
