from django.db import models


class Attempts(models.Model):
    """How often something was tried. Every web process shares the count, and none needs Redis."""

    key = models.CharField(max_length=64, primary_key=True)
    count = models.IntegerField(default=0)
    until = models.DateTimeField(db_index=True)

    class Meta:
        verbose_name_plural = "attempts"

    def __str__(self) -> str:
        return f"{self.count} until {self.until}"
