"""The counters behind login throttling."""

from django.db import models


class Attempts(models.Model):
    """A rate limit's counter. It is in the database, so web processes share it without Redis."""

    key = models.CharField(max_length=64, primary_key=True)
    count = models.IntegerField(default=0)
    until = models.DateTimeField(db_index=True)

    class Meta:
        verbose_name_plural = "attempts"

    def __str__(self) -> str:
        return f"{self.count} until {self.until}"
